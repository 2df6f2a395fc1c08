"""One link for all variables, with a noise shape for each."""
