"""The decisions that are made as the days run: which way freight goes, and when a vehicle leaves."""
