"""Experiments on known targets: how far each one shifted each variable's mean."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from hmrs._data.composition import Composition
from hmrs._data.coordinates import Coordinates
from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._graphs.cycles import reachable
from hmrs._notices import Notice, Option
from hmrs._pipeline.combinations import limit_notice
from hmrs._pipeline.design import Design, no_outliers
from hmrs._pipeline.search import Pair
from hmrs._search.gross_errors import errors_in_groups
from hmrs._search.screens.composition import of_amounts, shifts_of_total
from hmrs._search.screens.graph import precedence
from hmrs._search.screens.means import Means, measure_means
from hmrs._search.screens.shifts import Shifts
from hmrs._wording import counted, some_of

from .outliers import judged_cells, listed, with_gaps

# With this fraction of the variables as targets, the rows have little to add but their confounding.
# A judgement.
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Experiments:
    """`means` and `shifts` are of the table's coordinates.

    In a composition they are those of the amounts, and `total_shifts` has each condition's shift
    of the total. `table` has gaps in place of the `outliers`.
    """

    table: Table
    coordinates: Coordinates
    means: Means
    shifts: Shifts
    feedback: bool
    composition: Composition | None
    total_shifts: np.ndarray
    outliers: pd.DataFrame = field(default_factory=no_outliers)

    @classmethod
    def of(cls, design: Design, table: Table) -> Self:
        roles, coordinates = table.roles, Coordinates(design.variables)
        assert roles.targets is not None
        hits = np.array([np.isin(design.columns, targets) for targets in roles.targets.values()])
        hits = hits[:, coordinates.owners]
        controls = np.array([label in roles.controls for label in roles.labels])
        values, by_row = coordinates.encode(table.recorded), (roles.groups, roles.log_sizes)
        means = measure_means(values, coordinates.kinds, *by_row, roles.exogenous, roles.weights)
        composition, total_shifts = design.composition, np.zeros(len(hits))
        if composition:
            composition = composition._replace(parts=composition.parts[coordinates.owners])
            total_shifts = shifts_of_total(Shifts.of(means, hits, controls), composition.parts)
            means = of_amounts(means, total_shifts, composition.parts)
        shifts, feedback = Shifts.of(means, hits, controls), design.options.feedback
        return cls(table, coordinates, means, shifts, feedback, composition, total_shifts)

    @cached_property
    def few_valued(self) -> np.ndarray:
        return self.table.columns_where(lambda family: family.few_values)

    @property
    def mostly_few_valued(self) -> bool:
        """Chances are not linear in their causes, so the rows describe such a table better."""
        return bool(self.few_valued.mean() > 0.5)

    @cached_property
    def certain(self) -> np.ndarray:
        """[target, variable]: the shifts that any graph must account for."""
        return self.coordinates.collapse(self.shifts.certain)

    @property
    def can_overrule(self) -> bool:
        """Whether they show enough to answer in place of a model of the rows that fails."""
        return bool(not self.mostly_few_valued and self.certain.any())

    @cached_property
    def reason_to_decide(self) -> str | None:
        """Why no model of the rows is worth trying, if none is.

        Columns with few values have no say, so that adding one cannot change the method.
        """
        if self.feedback:
            return "feedback is allowed"
        if self.mostly_few_valued:
            return None
        measured = ~self.few_valued
        if self.shifts.targets[: self.table.p][measured].mean() >= _NEARLY_ALL:
            return "nearly every variable is a target"
        if self.table.columns_where(lambda family: family.counted)[measured].mean() > 0.5:
            return "counts are noisy views of their levels"
        if (self.certain & self.certain.T).any():
            return "experiments show both directions of a pair"
        return None

    def ordering(self, constraints: Constraints) -> Constraints:
        """Put each target before what it certainly shifts, whatever the noise's shape suggests."""
        before = precedence(self.shifts, self.shifts.certain, self.of_coordinates(constraints))
        return replace(constraints, precedes=self.coordinates.collapse(before))

    def of_coordinates(self, constraints: Constraints) -> Constraints:
        matrices = constraints.allowed, constraints.required, constraints.precedes
        return Constraints(*map(self.coordinates.expand, matrices))

    def unexplained_by(self, edges: list[Pair]) -> list[Pair]:
        """Return the certain shifts to which no path leads."""
        graph = np.zeros_like(self.certain)
        for edge in edges:
            graph[edge] = True
        return [(a, b) for a, b in np.argwhere(self.certain & ~reachable(graph)).tolist()]


def measure_shifts(design: Design) -> Design:
    """In a series, a condition's mean also holds its past, so the equations take its target."""
    if design.timing:
        return design
    table = design.table
    experiments = Experiments.of(design, table)
    residuals = experiments.means.residuals[: table.p]
    errors = errors_in_groups(residuals, judged_cells(design, table).T, table.groups).T
    if errors.any():
        experiments = Experiments.of(design, with_gaps(table, errors))
        experiments = replace(experiments, outliers=listed(design, table, errors))
    design = replace(design, experiments=experiments).with_notices(*_warnings(design, experiments))
    if design.experiments_decide:
        return design
    precedes = experiments.ordering(design.prior).precedes
    return replace(design, constraints=replace(design.constraints, precedes=precedes))


def _warnings(design: Design, experiments: Experiments) -> list[Notice]:
    shifts, warnings = experiments.shifts, []
    names = [str(design.names[node]) for node in experiments.coordinates.owners]
    if experiments.mostly_few_valued and not experiments.feedback:
        warnings.append(limit_notice("shifts_off"))
    moved = {names[k] for k in np.flatnonzero(shifts.moved)}
    unmoved = sorted({names[k] for k in np.flatnonzero(shifts.targets)} - moved)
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
