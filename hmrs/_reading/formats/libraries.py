"""Loading the libraries that read formats, and wording what goes wrong in them."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any


def optional_library(module: str, needed_for: str) -> Any:
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise ValueError(
            f"Reading {needed_for} needs {module.replace('_', '-')}, which is not installed. "
            "Run: pip install anndata flowio python-calamine (these are the extra hmrs[formats])."
        ) from error


@contextmanager
def explained(failure: str, remedy: str, errors: Any = Exception, own: Any = ()) -> Iterator[None]:
    """Word a library's `errors`, but not the reader's `own`. Most libraries may raise anything."""
    try:
        yield
    except errors as error:
        if isinstance(error, (MemoryError, own)):
            raise
        cause = str(error).strip() or type(error).__name__
        raise ValueError(f"{failure} ({cause}). {remedy}") from error
