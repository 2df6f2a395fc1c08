"""Each learner takes a `Design`, and returns a graph or its reason to decline."""
