"""How a model's equations are solved: in causal order, step by step, or at equilibrium."""
