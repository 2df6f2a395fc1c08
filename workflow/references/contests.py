"""Our best estimator against the best baseline, in each family of data of an experiment."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..planning.plan import Cell, Method
from ..report.collect import CELL, Results


class Contest(NamedTuple):
    """`lead` is our score less the baseline's, or the reverse for false edges: above 0 is a win.

    `margin` is the half-width of its 95% interval. In `lost` of the family's `settings`, some
    baseline has a better mean than ours.
    """

    experiment: str
    data: str
    yardstick: str
    ours: str
    our_score: float
    baseline: str
    baseline_score: float
    lead: float
    margin: float
    lost: int
    settings: int

    @property
    def verdict(self) -> str:
        if abs(self.lead) > self.margin:
            return "win" if self.lead > 0 else "loss"
        return "ahead" if self.lead >= 0 else "behind"


def contests(results: Results) -> Iterator[Contest]:
    families: dict[tuple[str, str], list[Cell]] = {}
    for cell in results.plan.cells:
        if cell.kind != "seed42":
            families.setdefault((_family_of(cell), cell.yardstick), []).append(cell)
    for cells in families.values():
        # Tables that are outside the means make a family only where they are alone.
        counted = [cell for cell in cells if cell.source.get("counts_as")] or cells
        contest = _contest(results.on(counted.__contains__))
        if contest:
            yield contest


def _family_of(cell: Cell) -> str:
    """Counts of false edges grow with a table's width, so no mean is taken over regimes."""
    if cell.kind == "real":
        return cell.source["role"] or "own"
    return cell.protocol if cell.yardstick == "false_edges" else "simulated"


def _contest(family: Results) -> Contest | None:
    first = family.plan.cells[0]
    sign = -1 if first.yardstick == "false_edges" else 1
    scores = sign * _scores(family.rows, first.yardstick)
    pairs = _paired(scores, family.plan.cells)
    means = pairs.mean(skipna=False).dropna()
    ours, baselines = (
        [name for name, method in family.methods.items() if _side(method) == side]
        for side in ("ours", "baseline")
    )
    if not (means.index.isin(ours).any() and means.index.isin(baselines).any()):
        return None
    best, rival = means.filter(ours).idxmax(), means.filter(baselines).idxmax()
    leads = pairs[best] - pairs[rival]
    margin = leads.sem() * stdtrit(max(len(leads) - 1, 1), 0.975)
    if len(leads) == 1 and len(family.subsamples):
        halves = _scores(family.subsamples, first.yardstick)
        spread = (halves[best] - halves[rival]).groupby("seed").mean()
        margin = spread.std() * stdtrit(max(len(spread) - 1, 1), 0.975)
    by_setting = scores.groupby(CELL).mean()
    return Contest(
        family.plan.config["name"],
        _family_of(first),
        first.yardstick,
        *(family.label(best), abs(means[best]), family.label(rival), abs(means[rival])),
        *(leads.mean(), margin),
        int((by_setting[baselines].max(axis="columns") > by_setting[best] + 1e-9).sum()),
        len(by_setting),
    )


def _side(method: Method) -> str:
    """An oracle, a sweep's variant and a graph that ignores the data are on neither side."""
    if method.oracle or method.varies or ".baselines.controls." in method.target:
        return ""
    is_in_package = method.target.startswith("hmrs.") and method.command is None
    is_ours = is_in_package and ".baselines." not in method.target
    return "ours" if is_ours else "baseline"


def _scores(rows: pd.DataFrame, yardstick: str) -> pd.DataFrame:
    """Return a column for each method, with NaN where it was not run.

    A failed fit has F1 0. It has no count of false edges, since 0 would reward it.
    """
    failed = np.nan if yardstick == "false_edges" else 0
    rows = rows.assign(score=rows[yardstick].where(rows.status == "ok", failed))
    return rows.pivot(index=[*CELL, "seed"], columns="method", values="score")


def _paired(scores: pd.DataFrame, cells: list[Cell]) -> pd.DataFrame:
    """Average what is not independent: the settings of one seed, or the tables of one source."""
    groups = scores.index.get_level_values("seed")
    if cells[0].kind == "real":
        sources = {cell.protocol: cell.source["family"] or cell.protocol for cell in cells}
        groups = scores.index.get_level_values("protocol").map(sources)
    return scores.groupby(groups).agg(lambda column: column.mean(skipna=False))
