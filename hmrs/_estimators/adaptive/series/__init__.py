"""The same search, with earlier rows, trends, seasons and levels among its terms."""
