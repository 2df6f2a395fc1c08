"""One variable's equation: its form, its fit, and what it says of the cells that are not seen."""
