"""How each variable responds to a small, lasting change in a cause. Total effects summarise it."""
