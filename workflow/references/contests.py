"""Our default estimator against the best baseline, in each family of data of an experiment."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..planning.plan import Cell, Method
from ..report.collect import CELL, Results

_DEFAULT = "hmrs_adaptive"
# They stand in where an experiment leaves the default out, as the paper's does.
_OTHER_ESTIMATORS = ("hmrs", "hmrs_refined")
# From the least to the most favourable to us.
VERDICTS = ("loss", "no clear difference", "win")


class Contest(NamedTuple):
    """`lead` is our score less the baseline's, or the reverse for false edges: above 0 is a win.

    `margin` is the half-width of its 95% interval. The scores are means over the `compared`
    settings that both ran, out of the family's `settings`. In `lost` of those, some baseline has a
    better mean than ours. Skeleton F1 does not charge a baseline for its undirected edges.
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
    compared: int
    our_skeleton_f1: float
    baseline_skeleton_f1: float

    @property
    def verdict(self) -> str:
        if abs(self.lead) > self.margin:
            return "win" if self.lead > 0 else "loss"
        return "no clear difference"


def contests(results: Results) -> Iterator[Contest]:
    families: dict[tuple[str, str], list[Cell]] = {}
    for cell in results.plan.cells:
        if cell.kind != "seed42":
            families.setdefault((_family_of(cell), cell.yardstick), []).append(cell)
    for cells in families.values():
        # Tables that are outside the means make a family only where they are alone.
        counted = [cell for cell in cells if cell.source.get("counts_as")] or cells
        family = results.on(counted.__contains__)
        for ours in [_DEFAULT] if _DEFAULT in results.methods else _OTHER_ESTIMATORS:
            against_each = list(_against_each_baseline(family, ours))
            if against_each:
                yield min(against_each, key=lambda c: (VERDICTS.index(c.verdict), c.lead))


def _family_of(cell: Cell) -> str:
    """Counts of false edges grow with a table's width, so no mean is taken over regimes."""
    if cell.kind == "real":
        return cell.source["role"] or "own"
    return cell.protocol if cell.yardstick == "false_edges" else "simulated"


def _against_each_baseline(family: Results, ours: str) -> Iterator[Contest]:
    """Compare on the settings that both ran, so that a baseline which misses one still competes."""
    cells, yardstick = family.plan.cells, family.plan.cells[0].yardstick
    sign = -1 if yardstick == "false_edges" else 1
    scores = sign * _scores(family.rows, yardstick)
    baselines = [name for name in scores if _is_baseline(family.methods[name])]
    if ours not in scores or not baselines:
        return
    by_setting = scores.groupby(CELL).mean()
    lost = int((by_setting[baselines].max(axis="columns") > by_setting[ours] + 1e-9).sum())
    skeletons = scores * np.nan
    if yardstick == "f1" and "skeleton_f1" in family.rows:
        skeletons = _scores(family.rows, "skeleton_f1")
    for baseline in baselines:
        both = scores[[ours, baseline]].dropna()
        if both.empty:
            continue
        pairs = _paired(both, cells)
        leads = pairs[ours] - pairs[baseline]
        skeleton = _paired(skeletons.loc[both.index, [ours, baseline]], cells).mean()
        yield Contest(
            experiment=family.plan.config["name"],
            data=_family_of(cells[0]),
            yardstick=yardstick,
            ours=family.label(ours),
            our_score=abs(pairs[ours].mean()),
            baseline=family.label(baseline),
            baseline_score=abs(pairs[baseline].mean()),
            lead=leads.mean(),
            margin=_margin(leads, family, ours, baseline),
            lost=lost,
            settings=len(by_setting),
            compared=both.groupby(CELL).ngroups,
            our_skeleton_f1=skeleton[ours],
            baseline_skeleton_f1=skeleton[baseline],
        )


def _margin(leads: pd.Series, family: Results, ours: str, baseline: str) -> float:
    """A single table has an interval only from its halves."""
    if len(leads) > 1:
        return leads.sem() * stdtrit(len(leads) - 1, 0.975)
    if family.subsamples.empty or not {ours, baseline} <= set(family.subsamples.method):
        return np.nan
    halves = _scores(family.subsamples, family.plan.cells[0].yardstick)
    spread = (halves[ours] - halves[baseline]).groupby("seed").mean()
    return spread.std() * stdtrit(max(len(spread) - 1, 1), 0.975)


def _is_baseline(method: Method) -> bool:
    """An oracle, a sweep's variant and a graph that ignores the data are none."""
    if method.oracle or method.varies or ".baselines.controls." in method.target:
        return False
    is_in_package = method.target.startswith("hmrs.") and method.command is None
    return not is_in_package or ".baselines." in method.target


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
