"""Each stage takes a `Design` and returns one, with one more feature of the table dealt with."""
