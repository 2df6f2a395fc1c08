"""The ways of scoring a variable given its parents."""
