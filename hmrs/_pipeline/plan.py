"""Choosing the stages and the learners for a table, or refusing it. Nothing is fitted here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from hmrs._data.row_arguments import too_many_labels
from hmrs._data.validation import FEWEST_ROWS
from hmrs._data.weights import effective_rows
from hmrs._notices import Message, Option

from .combinations import refuse_conflicts
from .design import Design
from .learners.forms import FormForEachVariable
from .learners.forms_over_time import FormsOverTime
from .learners.learner import Declined, GraphLearner, LearntGraph
from .learners.one_link import OneLink
from .learners.screen import ScreenShifts
from .learners.vote import Vote
from .options import is_auto
from .stages.compositions import find_total
from .stages.conditions import mark_targets
from .stages.experiments import measure_shifts
from .stages.factors import add_factors
from .stages.gaps import impute
from .stages.initial_fit import fit_initial_graph
from .stages.kinds import describe_kinds
from .stages.outliers import blank_outliers_in_time, set_outliers_aside
from .stages.pilot import fit_pilot
from .stages.time import add_lags, choose_time_terms, correct_for_units, recover_amounts
from .stages.weights import draw_by_weight


class Stage(NamedTuple):
    """`label` is what the display of progress says meanwhile."""

    label: str
    run: Callable[[Design], Design]


@dataclass(frozen=True)
class Plan:
    """The stages run in order. Then the first learner that does not decline gives the graph."""

    stages: tuple[Stage, ...]
    learners: tuple[GraphLearner, ...]

    def run(
        self, design: Design, announce: Callable[[str], None] = lambda label: None
    ) -> tuple[Design, LearntGraph]:
        for stage in self.stages:
            announce(stage.label)
            design = stage.run(design)
        objection = None
        for learner in self.learners:
            if learner.applies(design):
                announce(learner.label)
                outcome = learner.learn(design, objection)
                if not isinstance(outcome, Declined):
                    return design, outcome
                objection = outcome
        raise AssertionError("The last learner of a plan never declines.")


def plan(design: Design) -> Plan:
    """Return the plan for a table that no stage has seen yet, or raise ValueError."""
    _refuse_what_cannot_work(design)
    features = _features(design)
    timed = "time" in features
    screen = "experiments" in features
    stages = [
        (True, Stage("Reading the columns", describe_kinds)),
        (True, Stage("Reading the conditions", mark_targets)),
        (True, Stage("Looking for a total", find_total)),
        (timed, Stage("Looking for outliers", blank_outliers_in_time)),
        (timed, Stage("Looking for a total", recover_amounts)),
        (timed, Stage("Choosing the lags", choose_time_terms)),
        (timed, Stage("Choosing the lags", add_lags)),
        (timed, Stage("Choosing the lags", correct_for_units)),
        (screen, Stage("Comparing the experiments", measure_shifts)),
        ("weights" in features, Stage("Weighting the rows", draw_by_weight)),
        (not design.table.observed.all(), Stage("Filling the gaps", impute)),
        (True, Stage("Looking for hidden factors", add_factors)),
        (True, Stage("Choosing the model", fit_pilot)),
        (True, Stage("Choosing the model", set_outliers_aside)),
        (True, Stage("Choosing the model", fit_initial_graph)),
    ]
    learners = [
        (True, OneLink()),
        (True, FormForEachVariable()),
        (timed, FormsOverTime()),
        (screen, ScreenShifts()),
        (True, Vote()),
    ]
    return Plan(
        tuple(stage for wanted, stage in stages if wanted),
        tuple(learner for wanted, learner in learners if wanted),
    )


def _features(design: Design) -> set[str]:
    """Name what the table and the options ask for, as `combinations` names it."""
    roles = design.table.roles
    present = {
        "time": roles.time is not None,
        "weights": roles.weights is not None,
        "experiments": len(roles.labels) > 1 and any((roles.targets or {}).values()),
        "feedback": design.options.feedback,
    }
    return {feature for feature, is_present in present.items() if is_present}


def _refuse_what_cannot_work(design: Design) -> None:
    options, roles, features = design.options, design.table.roles, _features(design)
    options.check(design.table.p)
    for name, value in (("max_lag", options.max_lag), ("period", options.period)):
        if value and not is_auto(value) and "time" not in features:
            raise ValueError(f"{name} counts steps in time. Give fit each row's time, or drop it.")
    if "feedback" in features and features.isdisjoint({"experiments", "time"}):
        raise ValueError(
            Message(
                "Only experiments can show feedback. Give ",
                Option("conditions"),
                " whose labels name the columns that they acted on, or say so in ",
                Option("targets"),
                ".",
            )
        )
    refuse_conflicts(features)
    labels = len(roles.labels) + roles.exogenous.shape[1]
    if labels > len(design.table) / 2:
        raise too_many_labels(labels, len(design.table))
    if roles.weights is not None and effective_rows(roles.weights) < FEWEST_ROWS:
        raise ValueError(
            f"The weights are so uneven that the rows count as {effective_rows(roles.weights)}, "
            f"and {FEWEST_ROWS} are needed. Check the largest weights, or trim them."
        )
