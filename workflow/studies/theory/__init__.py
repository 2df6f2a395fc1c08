"""Propositions 1 and 2, on a model with exact answers."""
