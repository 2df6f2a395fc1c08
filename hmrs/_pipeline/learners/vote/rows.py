"""The votes of eight sorts of equation, each on four subsamples of the rows."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from joblib import delayed

from hmrs._equations.terms import Term
from hmrs._pipeline.search import Pair, SearchProblem, search
from hmrs._processes import in_processes
from hmrs._progress import progress
from hmrs._search.scores.forms.score import FormOptions
from hmrs._threads import one_blas_thread

from .election import Votes
from .views import innovations, on_scale

# With eight voters that makes 32 fits, so that one fit moves a pair's support by 3%.
_SUBSAMPLES = 4
# With many rows, every misfit becomes an edge.
_MOST_ROWS = 1000
# A small table must still give subsamples that differ.
_FRACTION_OF_ROWS = 0.8
# On smooth series a fit would join nearly every pair, at great cost, and the vote drops most.
_MOST_PARENTS = 6
# With fewer columns, starting a process takes longer than the fits.
_WORTH_PROCESSES = 30


class Voter(NamedTuple):
    # The scale on which it sees the columns. None leaves each its family.
    scale: str | None
    forms: FormOptions


_CURVES = FormOptions(terms=(Term.MAIN, Term.CURVE), shapes=False, spread=False, joint=False)
# Most assume Gaussian noise: on real tables, a sharp noise shape is easily fooled by a floor.
_VOTERS = (
    Voter(None, FormOptions(joint=False)),
    Voter("raw", FormOptions(terms=(Term.MAIN,), spread=False, joint=False)),
    *(
        Voter(scale, replace(_CURVES, spread=spread))
        for scale in ("raw", "log", "rank")
        for spread in (False, True)
    ),
)


def votes_of_subsamples(problem: SearchProblem, serial: bool, n_jobs: int | None) -> Votes:
    """Where the rows are `serial`, half of the fits see only what is new in each row."""
    p, fits = problem.table.p, len(_VOTERS) * _SUBSAMPLES
    counts = np.zeros((p, p))
    if serial:
        problem = problem.take(problem.table.roles.sequence)
    jobs = (delayed(_fit)(*ballot) for ballot in _ballots(problem, serial))
    with progress("Voting", total=fits) as advance:
        for edges in in_processes(jobs, n_jobs if p >= _WORTH_PROCESSES else 1):
            for edge in edges:
                counts[edge] += 1
            advance()
    return Votes(counts[None] / fits)


def _ballots(
    problem: SearchProblem, serial: bool
) -> Iterator[tuple[SearchProblem, FormOptions, list[int]]]:
    rng = np.random.default_rng(0)
    rows = min(_MOST_ROWS, max(int(_FRACTION_OF_ROWS * len(problem.table)), 10))
    for scale, forms in _VOTERS:
        table = on_scale(problem.table, scale) if scale else problem.table
        forms = replace(forms, most_parents=_MOST_PARENTS)
        for turn in range(_SUBSAMPLES):
            seen = replace(problem, table=innovations(table) if serial and turn % 2 else table)
            # Each fit starts from another order, so a direction that nothing decides is a toss-up.
            yield seen.sample(rows, rng), forms, problem.random_order(rng)


def _fit(problem: SearchProblem, forms: FormOptions, order: list[int]) -> list[Pair]:
    with one_blas_thread():
        return search(problem.selector(forms), order, restarts=False).edges
