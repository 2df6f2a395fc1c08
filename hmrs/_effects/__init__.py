"""Total effects, their intervals and their wording."""
