"""Defaults that the command line and the Python interface share. Importing this costs nothing."""

REPLICATIONS = 10
DAYS = 3
