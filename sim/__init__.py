"""Executes any plan on SimPy and keeps the ledger. Nothing here names a model."""
