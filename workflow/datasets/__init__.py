"""Real tables, series and screens. Each public source is one file, listed in `catalogue`."""
