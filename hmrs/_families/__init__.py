"""Ways of scoring a variable given its parents."""
