"""Comparing methods over many data sets, by their ranks on each.

The tests are those of Demšar, Statistical comparisons of classifiers over multiple data sets,
Journal of Machine Learning Research 7, 2006. They need independent *blocks*, such as sources of
data, in which each method has one score.

A frame of scores has a row for each block and a column for each method, and higher is better.
NaN means that the method has no score there, and -inf that it failed.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
import pandas as pd
from scipy import stats

from .collect import CELL, SHARED, Results
from .metrics import Metric, sign
from .real_groups import groups_in_means

ALPHA = 0.05
# With fewer, ranks say no more than the scores do.
FEWEST_BLOCKS = 3
# A judgement: with fewer settings than this, the seeds make better blocks.
_FEWEST_SETTINGS = 5
# Scores that agree to this many decimals differ only by rounding, and tie.
_DECIMALS = 9


@dataclass(frozen=True)
class Ranking:
    """The mean ranks of the methods that have a score in every block, with the best first."""

    mean_ranks: pd.Series
    blocks: int
    p_value: float
    critical_difference: float
    left_out: list[str]

    def cliques(self) -> list[tuple[int, int]]:
        """Return the first and last place of each largest run of methods that may be equal."""
        ranks = self.mean_ranks.to_numpy()
        if self.p_value >= ALPHA:
            return [(0, len(ranks) - 1)]
        runs: list[tuple[int, int]] = []
        for first, rank in enumerate(ranks):
            last = int(np.searchsorted(ranks, rank + self.critical_difference, "right")) - 1
            if last > first and (not runs or last > runs[-1][1]):
                runs.append((first, last))
        return runs


@dataclass(frozen=True)
class Group:
    """Data whose blocks are compared together. `block` is the noun for a row of `scores`."""

    name: str
    block: str
    scores: pd.DataFrame

    @property
    def has_too_many_gaps(self) -> bool:
        """Say whether there are rivals, but no two of them with a score in every block."""
        return self.scores.shape[1] > 1 and self.scores.notna().all().sum() < 2


def rank_methods(scores: pd.DataFrame) -> Ranking | None:
    """Rank the methods in each block, and test whether their mean ranks differ.

    The p-value is Friedman's, or the sign test's for two methods. For k methods and N blocks,
    Nemenyi's critical difference is q sqrt(k (k + 1) / (12 N)), where q is the 95% point of the
    range of k standard normal variables.

    Parameters
    ----------
    scores : DataFrame
        A row for each block and a column for each method.

    Returns
    -------
    Ranking or None
        None if there are too few blocks, or fewer than two methods with a score in all of them.

    Examples
    --------
    >>> scores = pd.DataFrame({"a": [0.9, 0.8, 0.7, 0.1], "b": [0.5, 0.5, 0.5, 0.5]})
    >>> rank_methods(scores).mean_ranks.to_dict()
    {'a': 1.25, 'b': 1.75}
    """
    complete = scores.dropna(axis="columns").round(_DECIMALS)
    blocks, k = complete.shape
    if blocks < FEWEST_BLOCKS or k < 2:
        return None
    ranks = complete.rank(axis="columns", ascending=False).to_numpy()
    if (ranks == ranks[:, :1]).all():
        p_value = 1.0
    elif k == 2:
        p_value = _sign_test(*(ranks == 1).sum(axis=0))
    else:
        p_value = stats.friedmanchisquare(*ranks.T).pvalue
    q = stats.studentized_range.ppf(1 - ALPHA, k, np.inf)
    return Ranking(
        mean_ranks=pd.Series(ranks.mean(axis=0), complete.columns).sort_values(kind="stable"),
        blocks=blocks,
        p_value=float(p_value),
        critical_difference=float(q * np.sqrt(k * (k + 1) / (12 * blocks))),
        left_out=[name for name in scores if name not in complete],
    )


def wins_ties_losses(scores: pd.DataFrame) -> pd.DataFrame:
    """Count each method's wins against each rival, in the blocks where both have a score.

    Parameters
    ----------
    scores : DataFrame
        A row for each block and a column for each method.

    Returns
    -------
    DataFrame
        The columns method, rival, wins, ties, losses, p_value and verdict. The p-value is the
        two-sided sign test's, without the ties, and with Holm's correction for the method's rivals.

    Examples
    --------
    >>> scores = pd.DataFrame({"a": [0.9, 0.8, 0.5], "b": [0.5, np.nan, 0.5]})
    >>> wins_ties_losses(scores).iloc[0].tolist()[-1]
    'no clear difference'
    """
    values = {name: column.to_numpy() for name, column in scores.round(_DECIMALS).items()}
    rows = []
    for method, rival in permutations(values, 2):
        first, second = values[method], values[rival]
        counts = [int(test.sum()) for test in (first > second, first == second, first < second)]
        if any(counts):
            rows.append([method, rival, *counts, _sign_test(counts[0], counts[2])])
    table = pd.DataFrame(rows, columns=["method", "rival", "wins", "ties", "losses", "p_value"])
    table["p_value"] = table.groupby("method").p_value.transform(_holm)
    direction = np.where(table.wins > table.losses, "win", "loss")
    return table.assign(verdict=np.where(table.p_value < ALPHA, direction, "no clear difference"))


def _sign_test(wins: int, losses: int) -> float:
    return min(2 * float(stats.binom.cdf(min(wins, losses), wins + losses, 0.5)), 1.0)


def _holm(p_values: pd.Series) -> pd.Series:
    ascending = p_values.sort_values()
    adjusted = (ascending * np.arange(len(ascending), 0, -1)).cummax().clip(upper=1)
    return adjusted.reindex(p_values.index)


def comparable_groups(results: Results, metric: Metric) -> list[Group]:
    """Follow each group in which no two methods are complete by the part that all of them share."""
    shared = {group.name: group for group in groups_of_blocks(results, metric, only_shared=True)}
    groups = []
    for group in groups_of_blocks(results, metric):
        groups.append(group)
        if group.has_too_many_gaps:
            part = shared[group.name]
            groups.append(replace(part, name=f"{group.name} {SHARED}"))
    return groups


def groups_of_blocks(results: Results, metric: Metric, only_shared: bool = False) -> list[Group]:
    """Arrange the scores of all methods but the oracles: simulated data, then each role's tables.

    A block of real data is a source, whose tables are averaged. A block of simulated data is a
    setting, or a seed where there are few settings. To compare on other groups, pass
    `results.on(...)`. `only_shared` keeps the data sets on which every method has a score, apart
    from methods that have none in the group.
    """
    rows = results.rows[~results.is_oracle(results.rows.method)]
    signed = (sign(metric) * rows[metric.name]).where(rows.status == "ok", -np.inf)
    scores = rows.assign(signed=signed).pivot(
        index=[*CELL, "seed"], columns="method", values="signed"
    )
    # Where no method has a score, the fault is the data set's.
    scores = scores[np.isfinite(scores.astype(float)).any(axis="columns")]
    data_sets = scores.index.to_frame(index=False)
    real = [cell.protocol for cell in results.plan.cells if cell.kind == "real"]

    def members_of(protocols: Collection[str]) -> pd.DataFrame:
        """Return the scores on some protocols or tables, with the index of `data_sets`."""
        in_group = data_sets.protocol.isin(protocols)
        ran = set(rows.method[rows.protocol.isin(data_sets.protocol[in_group])])
        names = [name for name in results.methods if name in ran]
        members = scores.reset_index(drop=True).loc[in_group, names]
        if not only_shared:
            return members
        return members.dropna(subset=members.columns[members.notna().any()])

    groups = []
    simulated = set(data_sets.protocol) - set(real)
    if simulated:
        members = members_of(simulated)
        drawn = data_sets.loc[members.index]
        settings = drawn.groupby(CELL).ngroup()
        many = settings.nunique() >= _FEWEST_SETTINGS
        block, labels = ("setting", settings) if many else ("seed", drawn.seed)
        groups.append(Group("simulated data", block, _means_by_label(members, labels.to_numpy())))
    for name, counted_as in groups_in_means(results.plan.cells).items():
        if data_sets.protocol.isin(list(counted_as)).any():
            members = members_of(list(counted_as))
            labels = data_sets.protocol[members.index].map(counted_as)
            groups.append(Group(name, "source", _means_by_label(members, labels.to_numpy())))
    return groups


def _means_by_label(scores: pd.DataFrame, labels: np.ndarray) -> pd.DataFrame:
    # numpy's mean keeps a NaN or a failure, so no method's mean is over easier data than another's.
    means = {label: block.to_numpy().mean(axis=0) for label, block in scores.groupby(labels)}
    return pd.DataFrame.from_dict(means, orient="index", columns=scores.columns)
