"""Where the classes that released pickles name have moved to.

A class keeps the names of its fields when it moves, and a new field has a default.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_NEW_HOMES = {
    "_knowledge": "_data.knowledge",
    "_inputs.knowledge": "_data.knowledge",
    "_hmrs": "_estimators.paper.estimator",
    "_hmrs.estimator": "_estimators.paper.estimator",
    "_refined.estimator": "_estimators.refined.estimator",
    "_adaptive.estimator": "_estimators.adaptive.estimator",
    "_diagnostics.diagnose": "_checks.diagnose",
    **{f"_judging.{name}": f"_checks.{name}" for name in ("check", "diagnostics")},
    **{
        f"_families.{name}": f"_model.laws.{name}"
        for name in ("law", "binary", "continuous", "count", "hurdle")
    },
    "_families.equations.basis": "_model.terms",
    "_families.equations.equation": "_model.equation",
    "_families.equations.joint": "_model.single_index",
    "_families.equations.measured": "_legacy.tables",
    "_reading.places": "_legacy.loaded_table",
}


class _Forwarder(ModuleType):
    def __getattr__(self, name: str) -> Any:
        home = _NEW_HOMES.get(self.__name__.removeprefix("hmrs."))
        # Tools that walk sys.modules ask for __file__ and the like, which must import nothing.
        if home is None or name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(f"hmrs.{home}"), name)


def forward_old_modules() -> None:
    for name in _NEW_HOMES:
        # A package that still exists must not be shadowed.
        while name not in ("", "_reading"):
            sys.modules.setdefault(f"hmrs.{name}", _Forwarder(f"hmrs.{name}"))
            name = name.rpartition(".")[0]
