"""From values to a table: its orientation, and the rows and columns that a method can take."""
