"""Experiments on known targets: how far each one shifted each variable's mean."""

from dataclasses import dataclass, replace

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._graphs.cycles import reachable
from hmrs._notices import Notice, Option
from hmrs._pipeline.design import Design
from hmrs._pipeline.search import Pair
from hmrs._search.screens.graph import precedence
from hmrs._search.screens.means import Means, measure_means
from hmrs._search.screens.shifts import Shifts
from hmrs._wording import counted, some_of

# With this fraction of the variables as targets, the rows have little to add but their confounding.
# A judgement.
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Experiments:
    """`table` has the rows that were averaged, and `feedback` is the user's option."""

    table: Table
    means: Means
    shifts: Shifts
    feedback: bool

    @property
    def can_answer(self) -> bool:
        """Whether every column has a latent value to shift, which a binary one has not."""
        return not any(family.few_values for family in self.table.families)

    @property
    def can_overrule(self) -> bool:
        """Whether they show enough to answer in place of a model of the rows that fails."""
        return self.can_answer and bool(self.shifts.certain.any())

    @property
    def reason_to_decide(self) -> str | None:
        """Why no model of the rows is worth trying, if none is."""
        if not self.can_answer:
            return None
        if self.feedback:
            return "feedback is allowed"
        if self.shifts.targets.mean() >= _NEARLY_ALL:
            return "nearly every variable is a target"
        if self.table.columns_where(lambda family: family.counted).mean() > 0.5:
            return "counts are noisy views of their levels"
        if (self.shifts.certain & self.shifts.certain.T).any():
            return "experiments show both directions of a pair"
        return None

    def ordering(self, prior: Constraints) -> Constraints:
        """Put each target before what it certainly shifts, whatever the noise's shape suggests."""
        return replace(prior, precedes=precedence(self.shifts, self.shifts.certain, prior))

    def unexplained_by(self, edges: list[Pair]) -> list[Pair]:
        """Return the certain shifts to which no path leads."""
        graph = np.zeros_like(self.shifts.certain)
        for edge in edges:
            graph[edge] = True
        return [(a, b) for a, b in np.argwhere(self.shifts.certain & ~reachable(graph)).tolist()]


def measure_shifts(design: Design) -> Design:
    """In a series, a condition's mean also holds its past, so the equations take its target."""
    if design.timing:
        return design
    table, roles = design.table, design.table.roles
    assert roles.targets is not None
    hits = np.array([np.isin(design.columns, targets) for targets in roles.targets.values()])
    controls = np.array([label in roles.controls for label in roles.labels])
    means = measure_means(
        table.recorded, table.kinds, roles.groups, roles.log_sizes, roles.exogenous
    )
    shifts = Shifts.of(means, hits, controls)
    experiments = Experiments(table, means, shifts, design.options.feedback)
    design = replace(design, experiments=experiments).with_notices(*_warnings(design, shifts))
    if design.experiments_decide:
        return design
    precedes = experiments.ordering(design.prior).precedes
    return replace(design, constraints=replace(design.constraints, precedes=precedes))


def _warnings(design: Design, shifts: Shifts) -> list[Notice]:
    names, warnings = list(map(str, design.names)), []
    unmoved = sorted(names[j] for j in np.flatnonzero(shifts.targets & ~shifts.moved))
    if unmoved:
        text = (
            f"The mean of {counted(len(unmoved), 'target')} did not clearly move in "
            f"{'its' if len(unmoved) == 1 else 'their'} own experiments: {some_of(unmoved)}. The "
            "reagent may have failed, or have changed activity and not the measured level."
        )
        warnings.append(Notice("unmoved_targets", text, level="warning"))
    pairs = sorted(" and ".join(sorted(names[j] for j in pair)) for pair in shifts.both_ways())
    if pairs and not design.options.feedback:
        text = (
            f"Experiments show both directions between {some_of(pairs, separator='; ')}. A graph "
            "without cycles keeps the stronger one. To allow both, use "
        )
        warnings.append(Notice("both_ways", text, Option("feedback", True), ".", level="warning"))
    return warnings
