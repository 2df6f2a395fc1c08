"""The libraries for formats that few users need."""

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
