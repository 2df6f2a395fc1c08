"""Real tables with known graphs."""
