"""Which dynamics a model has. Nothing else tells one type of model from another."""

from hmrs._model.structure import Structure

from .at_equilibrium import AtEquilibrium
from .base import Dynamics
from .causal_order import InCausalOrder
from .step_by_step import StepByStep


def dynamics_of(model: Structure) -> Dynamics:
    if model.equilibrium:
        return AtEquilibrium(model, model.equilibrium)
    if model.timing:
        return StepByStep(model, model.timing)
    return InCausalOrder(model)
