"""The fitted causal model: an equation for each variable, and the questions that it answers."""
