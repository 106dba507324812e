"""Taxi trip records: a case fitted to them (`importing`), and a case tested against them (`validation`)."""
