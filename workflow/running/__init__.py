"""Workers and their limits, the run folder and the terminal."""
