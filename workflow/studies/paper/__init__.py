"""The paper's Tables 1 and 2, beside the values that it prints."""
