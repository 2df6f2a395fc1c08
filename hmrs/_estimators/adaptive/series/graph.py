"""The graph of a series, once its terms are chosen."""

from dataclasses import replace
from typing import NamedTuple

from hmrs._data.measured_table import Table
from hmrs._estimators.adaptive.forms import MOST_ROWS, Design, search
from hmrs._estimators.adaptive.hidden import FactorFinder
from hmrs._estimators.adaptive.misfit import misfit, rows_depend
from hmrs._estimators.adaptive.steps import Answer, by_likelihood, founded
from hmrs._model.series.timing import Timing
from hmrs._search.scores.forms.score import FormOptions

from .factors import with_factors
from .lines import Lines, Parents, on_window
from .panels import row_factor, without_level_bias
from .vote import by_vote

# From here on, chance has a smaller part in an absent term's statistic than misfit has.
_NO_MODEL = 2.0


class Found(NamedTuple):
    answer: Answer
    # The window, with its factors.
    table: Table
    timing: Timing
    factors: FactorFinder
    inflation: float

    @property
    def error_factor(self) -> float:
        """A panel's correction rests on the slopes themselves, which adds about 2 / T."""
        return self.inflation**0.5 * row_factor(self.table) ** (2 * bool(self.table.lags))


def find_graph(task: Design, rows: Table, timing: Timing, hidden: int | str) -> Found:
    """Search `rows`, a filled window of the task's table. Lines propose, and forms decide."""
    constraints = on_window(task.constraints, rows)
    lines = Lines(without_level_bias(rows, constraints), constraints)
    rows, timing, factors = with_factors(lines, timing, task.constraints, hidden)
    lines = Lines(rows, constraints) if rows.hidden else lines
    none: list[tuple[int, ...]] = [()] * len(rows.kinds)
    targeted = none if timing.units or not task.targeted else [*task.targeted, *none[rows.p :]]
    task, start = Design(rows, constraints, targeted), lines.best
    reason: str | None = "terms that the graph lacks are significant far too often"
    if start.inflation < _NO_MODEL:
        style = replace(FormOptions(), strictness=start.inflation * row_factor(rows))
        pairs = _first_pairs(start.parents, rows.lags)
        fit = founded(search(task.take(slice(MOST_ROWS)).family(style), start.order, pairs))
        reason, doubted = misfit(fit)
    answer = by_vote(task, lines, reason) if reason else by_likelihood("forms", fit, doubted)
    answer = replace(answer, serial=rows_depend(answer.fit, rows))
    return Found(answer, rows, timing, factors, start.inflation)


def _first_pairs(parents: Parents, depth: int) -> list[tuple[int, int]]:
    """An edge within a row can turn only if each end may take the other's parents and memory."""
    p, pairs = len(parents), []
    offered = [{*own, *[p + j] * bool(depth)} for j, own in enumerate(parents)]
    for effect, own in enumerate(parents):
        pairs += [(cause, effect) for cause in sorted(offered[effect])]
        for cause in (k for k in own if k < p):
            both = sorted(offered[cause] | offered[effect])
            pairs += [(k, end) for end in (cause, effect) for k in both if k != end]
    return pairs
