"""Causal discovery for positive-valued data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hmrs._legacy.pickles import forward_old_modules

if TYPE_CHECKING:
    from hmrs._checks.bootstrap import bootstrap_edges as bootstrap_edges
    from hmrs._checks.diagnose import diagnose as diagnose
    from hmrs._checks.diagnostics import Diagnostics as Diagnostics
    from hmrs._data.knowledge import PriorKnowledge as PriorKnowledge
    from hmrs._effects.total import total_effects as total_effects
    from hmrs._estimators.adaptive.estimator import AdaptiveHMRS as AdaptiveHMRS
    from hmrs._estimators.paper.estimator import HMRS as HMRS
    from hmrs._estimators.paper.estimator import EmptyGraphWarning as EmptyGraphWarning
    from hmrs._estimators.refined.estimator import NearDuplicateWarning as NearDuplicateWarning
    from hmrs._estimators.refined.estimator import RefinedHMRS as RefinedHMRS
    from hmrs._model.causal_model import CausalModel as CausalModel
    from hmrs._reading.table import LoadedTable as LoadedTable
    from hmrs._reading.table import read_table as read_table
    from hmrs.runs import open_run as open_run
    from hmrs.simulation import simulate as simulate

# Loaded on first use, so that `hmrs --help` and light pipeline steps start at once.
_HOMES = {
    "HMRS": "hmrs._estimators.paper.estimator",
    "EmptyGraphWarning": "hmrs._estimators.paper.estimator",
    "PriorKnowledge": "hmrs._data.knowledge",
    "RefinedHMRS": "hmrs._estimators.refined.estimator",
    "AdaptiveHMRS": "hmrs._estimators.adaptive.estimator",
    "NearDuplicateWarning": "hmrs._estimators.refined.estimator",
    "bootstrap_edges": "hmrs._checks.bootstrap",
    "CausalModel": "hmrs._model.causal_model",
    "diagnose": "hmrs._checks.diagnose",
    "Diagnostics": "hmrs._checks.diagnostics",
    "total_effects": "hmrs._effects.total",
    "read_table": "hmrs._reading.table",
    "LoadedTable": "hmrs._reading.table",
    "open_run": "hmrs.runs",
    "simulate": "hmrs.simulation",
}
__all__ = list(_HOMES)
forward_old_modules()


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("hmrs")
    if name not in _HOMES:
        raise AttributeError(f"module 'hmrs' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
