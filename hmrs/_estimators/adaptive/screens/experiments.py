"""What a table's experiments show, and whether its rows may be asked for the graph too."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._estimators.adaptive.forms import Fit
from hmrs._graphs.cycles import reachable
from hmrs._search.screens.graph import precedence
from hmrs._search.screens.means import Means, measure_means
from hmrs._search.screens.shifts import Shifts

# With this share of the variables as targets, the rows have little to add but their confounding.
_MOSTLY = 0.9
_LEVEL_KINDS = {"positive", "signed", "count", "hurdle", "censored"}


def check_feedback(feedback: Any, has_targets: bool, timed: bool) -> None:
    if not isinstance(feedback, bool | np.bool_):
        raise ValueError(f"feedback must be True or False, not {feedback!r}.")
    if feedback and timed:
        raise ValueError(
            "feedback is for cycles at equilibrium. With time, a cycle runs through the lags and "
            "needs no flag. Drop one of the two."
        )
    if feedback and not has_targets:
        raise ValueError(
            "Only experiments can show feedback. Give conditions (--condition) whose labels name "
            "the columns that they acted on, or say so in targets (--targets)."
        )


@dataclass(frozen=True)
class Experiments:
    table: Table
    means: Means
    shifts: Shifts

    @classmethod
    def of(cls, table: Table, columns: np.ndarray) -> Self | None:
        """`columns[node]` is the user's index of each column. None: there is nothing to compare."""
        roles = table.roles
        hits = np.array([np.isin(columns, own) for own in (roles.targets or {}).values()])
        if not hits.any() or len(hits) < 2:
            return None
        means = measure_means(
            table.recorded, table.kinds, roles.groups, roles.log_sizes, roles.exogenous
        )
        controls = np.array([label in roles.controls for label in roles.labels])
        return cls(table, means, Shifts.of(means, hits, controls))

    @property
    def can_answer(self) -> bool:
        """Whether every column has a level, which a two-valued one has not."""
        return _LEVEL_KINDS.issuperset(self.table.kinds)

    def reason_to_skip_rows(self, feedback: bool) -> str | None:
        if feedback and not self.can_answer:
            raise ValueError(
                "feedback needs columns that are amounts or signed, and one has only two values. "
                "Leave it out, or give it as a further column of conditions."
            )
        reasons = {
            "feedback is allowed": feedback,
            "nearly every variable is a target": self.shifts.targets.mean() >= _MOSTLY,
            "counts are noisy views of their levels": np.mean(np.array(self.table.kinds) == "count")
            > 0.5,
            "experiments show both directions of a pair": (
                self.shifts.certain & self.shifts.certain.T
            ).any(),
        }
        return next((words for words, holds in reasons.items() if holds and self.can_answer), None)

    def ordering(self, constraints: Constraints) -> Constraints:
        """Put each target before what it certainly shifts, whatever the noise's shape suggests."""
        return replace(
            constraints, precedes=precedence(self.shifts, self.shifts.certain, constraints)
        )

    def unexplained_by(self, fit: Fit) -> list[tuple[int, int]]:
        """Return the certain shifts to which no path leads."""
        graph = np.zeros_like(self.shifts.certain)
        for edge in fit.edges:
            graph[edge] = True
        return [(a, b) for a, b in np.argwhere(self.shifts.certain & ~reachable(graph)).tolist()]
