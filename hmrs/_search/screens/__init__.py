"""The graph that experiments show, found from the mean of each variable in each condition."""
