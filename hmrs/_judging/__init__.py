"""Judging a fitted graph: checks, the bootstrap and effects."""
