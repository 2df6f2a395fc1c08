"""The noise of a continuous column: its shape and its spread."""
