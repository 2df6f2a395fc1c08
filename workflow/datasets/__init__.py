"""Real tables with known graphs. Each public source is one file, listed in `catalogue`."""
