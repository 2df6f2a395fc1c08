"""Checks on what an estimator is given: the table and prior knowledge."""
