"""Where no model fits: many fits under different assumptions, and what they agree on."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed, parallel_config
from scipy.special import ndtri
from scipy.stats import rankdata

from hmrs._families.equations.basis import Basis, Term
from hmrs._families.equations.family import Style
from hmrs._families.equations.measured import Measured
from hmrs._inputs.knowledge import Constraints

from .forms import Task, search

_SUBSAMPLES = 4
# With many rows, every misfit becomes an edge.
_MOST_ROWS = 1000
_SHARE_OF_ROWS = 0.8
_JOINED = 0.5


class Voter(NamedTuple):
    # The scale on which it sees the columns: "own" leaves each its kind.
    view: str
    style: Style


_LINES = Style(terms=(Term.MAIN,), spread=False, joint=False)
_CURVES = Style(terms=(Term.MAIN, Term.CURVE), shapes=False, spread=False, joint=False)
VOTERS = {
    "forms": Voter("own", Style(joint=False)),
    "lines on logs": Voter("log", _LINES),
    "lines on raw values": Voter("raw", _LINES),
    "curves on logs": Voter("log", _CURVES),
    "curves on raw values": Voter("raw", _CURVES),
    "curves on ranks": Voter("rank", replace(_CURVES, spread=True)),
}


def cast_votes(task: Task, n_jobs: int | None) -> np.ndarray:
    """Return the share of fits that had each edge, as [cause, effect]."""
    ballots = [(voter, k) for voter in VOTERS.values() for k in range(_SUBSAMPLES)]
    p = len(task.table.kinds)
    shares = np.zeros((p, p))
    tasks = (delayed(_fit)(*_ballot(task, voter, seed)) for seed, (voter, _) in enumerate(ballots))
    with parallel_config("loky", inner_max_num_threads=1):
        for edges in Parallel(n_jobs, return_as="generator")(tasks):
            for edge in edges:
                shares[edge] += 1
    return shares / len(ballots)


def _ballot(task: Task, voter: Voter, seed: int) -> tuple[Task, Voter, list[int]]:
    rng = np.random.default_rng(seed)
    rows = min(_MOST_ROWS, max(int(_SHARE_OF_ROWS * len(task.table)), 10))
    # Each fit starts from its own order, so that a direction which nothing decides is a toss-up.
    return task.sample(rows, rng), voter, task.random_order(rng)


def _fit(task: Task, voter: Voter, order: list[int]) -> list[tuple[int, int]]:
    return search(replace(task, table=viewed(task.table, voter.view)), voter.style, order).edges


def viewed(table: Measured, view: str) -> Measured:
    """Return the table on one scale, as signed columns. Binary ones stay as they are."""
    if view == "own":
        return table
    values = table.values.copy()
    for j, kind in enumerate(table.kinds):
        if kind == "binary":
            continue
        basis = Basis.of(values[:, j], kind, table.log_sizes)
        term = Term.MAIN if view == "log" else Term.RAW
        values[:, j] = basis.predictors(values[:, j], table.log_sizes, term)[0]
        if view == "rank":
            values[:, j] = ndtri(rankdata(values[:, j]) / (len(values) + 1))
    kinds = tuple(kind if kind == "binary" else "signed" for kind in table.kinds)
    return replace(table, values=values, kinds=kinds)


def elect(shares: np.ndarray, constraints: Constraints) -> np.ndarray:
    """Return a DAG of the pairs that enough fits joined, the clearest majorities first.

    An edge that would close a cycle is turned round.
    """
    graph = np.zeros(shares.shape, bool)
    reaches = np.eye(len(shares), dtype=bool)

    def place_before(first: int, second: int) -> None:
        if not reaches[first, second]:
            reaches[reaches[:, first]] |= reaches[second]

    for first, second in np.argwhere(constraints.precedes):
        place_before(first, second)
    leads = shares - shares.T
    pairs = np.argwhere(np.triu(shares + shares.T >= _JOINED - 1e-9))
    for a, b in sorted(pairs.tolist(), key=lambda pair: -round(abs(leads[tuple(pair)]), 9)):
        cause, effect = (a, b) if leads[a, b] >= 0 else (b, a)
        if reaches[effect, cause]:
            cause, effect = effect, cause
        if constraints.allowed[cause, effect]:
            graph[cause, effect] = True
            place_before(cause, effect)
    return graph
