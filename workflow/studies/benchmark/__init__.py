"""Methods against known graphs: the study behind most experiments."""
