"""Loading the libraries that read formats, and wording what goes wrong in them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from hmrs._reading.grid import Grid


def optional_library(module: str, needed_for: str) -> Any:
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise ValueError(
            f"Reading {needed_for} needs {module.replace('_', '-')}, which is not installed. "
            "Run: pip install anndata flowio python-calamine (these are the extra hmrs[formats])."
        ) from error


@contextmanager
def explained(
    failure: str, remedy: str, errors: Any = Exception, worded: Any = ()
) -> Iterator[None]:
    """Word a library's `errors`, but not those already `worded`. A library may raise anything."""
    try:
        yield
    except errors as error:
        if isinstance(error, (MemoryError, worded)):
            raise
        cause = str(error).strip() or type(error).__name__
        raise ValueError(f"{failure} ({cause}). {remedy}") from error


@contextmanager
def library_reading(kind: str, grid: Grid) -> Iterator[None]:
    """Word a library's errors, and pass its warnings on as notices."""
    remedy = "Export it again, or save it as CSV."
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with explained(f"This {kind} file cannot be read", remedy):
            yield
    # The others speak to the library's programmers.
    of_data = (w for w in caught if not issubclass(w.category, DeprecationWarning | FutureWarning))
    texts = dict.fromkeys(" ".join(str(warning.message).split()) for warning in of_data)
    for text in texts:
        grid.note("library_warning", f"The reader for {kind} files says: {text}")
