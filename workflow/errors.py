"""The error that ends a run with a message and no traceback."""


class Refusal(ValueError):
    """The run cannot start as it was asked for. The message names the cause and the remedy."""
