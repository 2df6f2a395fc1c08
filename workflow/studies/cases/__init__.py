"""Figures that are not scores of a graph: one function, taken on each case and seed."""
