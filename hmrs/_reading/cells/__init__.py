"""From cells to values: which cells are numbers, and which rows and columns are data."""
