"""Where the classes that released pickles name have gone.

A pickle names a class by its module, so each module that is gone gets a stand-in here. To rename a
pickled class or one of its fields, give its module a new name too, and list the old one below. A
named tuple is pickled by position, so its fields keep their order. A new field needs a default.
"""

import sys
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

# Each module that is gone, and the modules that hold its classes now. Python imports a module's
# package first, so a package that is gone needs an entry too.
MOVED: dict[str, list[str]] = {
    **{name: [] for name in ("_inputs", "_refined", "_adaptive", "_diagnostics", "_judging")},
    **{name: [] for name in ("_families.equations", "_model.laws")},
    "_knowledge": ["_data.knowledge"],
    "_inputs.knowledge": ["_data.knowledge"],
    "_hmrs": ["_estimators.paper.estimator"],
    "_hmrs.estimator": ["_estimators.paper.estimator"],
    "_refined.estimator": ["_estimators.refined.estimator"],
    "_adaptive.estimator": ["_estimators.adaptive.estimator"],
    "_diagnostics.diagnose": ["_checks.check", "_checks.diagnostics"],
    "_judging.check": ["_checks.check"],
    "_judging.diagnostics": ["_checks.diagnostics"],
    "_families.law": ["_families.distribution"],
    "_families.equations.basis": ["_equations.terms"],
    "_families.equations.equation": ["_equations.equation"],
    "_families.equations.joint": ["_equations.single_index"],
    "_families.equations.measured": ["_legacy.tables"],
    "_reading.places": ["_legacy.loaded_table"],
    "_data.hidden": ["_data.factors"],
    "_data.kinds": ["_data.variables"],
    "_data.roles": ["_data.row_roles"],
    "_data.table": ["_data.measured_table"],
    "_model.equation": ["_equations.equation"],
    "_model.equilibrium.system": ["_model.equilibrium.linear_system"],
    "_model.laws.binary": ["_families.binary"],
    "_model.laws.continuous": ["_families.continuous"],
    "_model.laws.count": ["_families.count"],
    "_model.laws.hurdle": ["_families.hurdle"],
    "_model.laws.law": ["_families.distribution"],
    "_model.laws.levels": ["_families.ordinal", "_families.categorical"],
    "_model.series.timing": ["_model.series.time_terms"],
    "_model.single_index": ["_equations.single_index"],
    "_model.terms": ["_equations.terms"],
}
_RENAMED_CLASSES = {
    "Echo": "FactorProxy",
    "Hidden": "HiddenFactors",
    "LevelEquation": "LatentEquation",
    "Linear": "LinearPredictor",
    "Measured": "Table",
    "Noise": "NoiseOptions",
    "Push": "DirectShift",
    "Recipe": "Specification",
    "Setting": "ConditionEffects",
    "WeightedSum": "SingleIndex",
}
# By the class's present name.
_RENAMED_FIELDS = {
    "Basis": {"pseudo": "offset"},
    "Categorical": {"levels": "categories", "errors": "covariance_root", "pivot": "design_mean"},
    "Equation": {
        "recipe": "specification",
        "setting": "conditions",
        "law": "distribution",
        "apart": "under_intervention",
        "total": "single_index",
    },
    "Equilibrium": {"pushes": "direct_shifts"},
    "NoiseOptions": {"tied_share": "tie_fraction"},
    "Ordinal": {"levels": "categories", "lift": "log_odds"},
    "RowRoles": {"known": "exogenous"},
    "Timing": {"echo": "factor_proxy"},
    "Variable": {"levels": "categories"},
}


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> Any:
        # Tools that walk sys.modules ask for __file__ and the like, which must import nothing.
        if not name.startswith("__"):
            name = _RENAMED_CLASSES.get(name, name)
            for home in MOVED[self.__name__.removeprefix("hmrs.")]:
                cls = getattr(import_module(f"hmrs.{home}"), name, None)
                if cls is not None:
                    return _with_old_fields(cls) if name in _RENAMED_FIELDS else cls
        raise AttributeError(name)


@cache
def _with_old_fields(cls: type) -> type:
    """Return a class whose instances take an old state, and then become instances of `cls`."""
    renamed = _RENAMED_FIELDS[cls.__name__]

    def restore(instance: Any, state: dict[str, Any]) -> None:
        vars(instance).update({renamed.get(name, name): value for name, value in state.items()})
        object.__setattr__(instance, "__class__", cls)

    return type(cls)(cls.__name__, (cls,), {"__setstate__": restore})


def forward_old_modules() -> None:
    for name in MOVED:
        sys.modules.setdefault(f"hmrs.{name}", _StandIn(f"hmrs.{name}"))
