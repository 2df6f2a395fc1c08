"""The three estimators. Each turns a table into a CausalModel."""
