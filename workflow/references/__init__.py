"""The committed results of every experiment, read back from their scores."""
