"""Judging graphs against the truth, to report them and to choose settings."""
