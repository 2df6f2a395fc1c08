"""How far a model describes its table."""
