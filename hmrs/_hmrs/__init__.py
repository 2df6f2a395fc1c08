"""Algorithm 1 of the paper."""

from typing import Any

import hmrs


def __getattr__(name: str) -> Any:
    # Pickles of the first release look for the estimator and its warning here.
    if name in ("HMRS", "EmptyGraphWarning"):
        return getattr(hmrs, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
