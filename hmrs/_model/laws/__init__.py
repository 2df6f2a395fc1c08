"""A law for each kind of column: its likelihood, its mean and its draws."""
