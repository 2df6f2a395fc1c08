"""The estimator for tables as they were measured."""
