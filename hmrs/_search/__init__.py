"""The search over causal orders. It asks a family for every score."""
