"""Modules that released pickles name, and that have moved since."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_NEW_HOMES = {
    "hmrs._knowledge": "hmrs._inputs.knowledge",
    "hmrs._diagnostics.diagnose": "hmrs._judging.diagnose",
}


class _Forwarder(ModuleType):
    def __getattr__(self, name: str) -> Any:
        # Tools that walk sys.modules ask for __file__ and the like, which must import nothing.
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(_NEW_HOMES[self.__name__]), name)


def forward_old_modules() -> None:
    for name in _NEW_HOMES:
        sys.modules.setdefault(name, _Forwarder(name))
    sys.modules.setdefault("hmrs._diagnostics", ModuleType("hmrs._diagnostics")).__path__ = []
