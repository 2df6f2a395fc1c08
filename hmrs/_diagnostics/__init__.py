"""Checks of a fitted graph against its data, after Section 7 of the paper."""
