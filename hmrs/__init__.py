"""Causal discovery for positive-valued data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hmrs._hmrs import HMRS as HMRS
    from hmrs._hmrs import EmptyGraphWarning as EmptyGraphWarning
    from hmrs._knowledge import PriorKnowledge as PriorKnowledge
    from hmrs.simulation import simulate as simulate

# Loaded on first use, so that `hmrs --help` and light pipeline steps start at once.
_HOMES = {
    "HMRS": "hmrs._hmrs",
    "EmptyGraphWarning": "hmrs._hmrs",
    "PriorKnowledge": "hmrs._knowledge",
    "simulate": "hmrs.simulation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("hmrs")
    if name not in _HOMES:
        raise AttributeError(f"module 'hmrs' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
