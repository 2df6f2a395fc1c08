"""Checks for the faults of a table that mislead every method."""
