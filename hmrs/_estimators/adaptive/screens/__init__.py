"""Tables with experiments on known targets, and the step in which those alone decide."""
