"""Every column's predictors, and the least-squares problems that propose parents."""

from collections.abc import Sequence, Set
from functools import cached_property

import numpy as np

from hmrs._compiled import for_kernels, kernel
from hmrs._compiled.algebra import cholesky, dot, total
from hmrs._data.measured_table import Table
from hmrs._equations.terms import SPANS, WIDTH, Basis, Term
from hmrs._families.ties import tie_fraction

# Beyond this many predictors, their Gram matrix is built for each node's candidates alone.
_MOST_FOR_ONE_GRAM = 4000


class DesignMatrix:
    """`predictors[width * j : width * (j + 1)]` belong to column j. Absent ones are zero."""

    def __init__(self, table: Table, curves: bool) -> None:
        self.table = table
        self.n, self.p = table.values.shape
        self.bases = [
            Basis.of(values, kind, table.log_sizes)
            for values, kind in zip(table.values.T, table.kinds, strict=True)
        ]
        # A categorical column has no line, and one with many levels needs a wider block.
        curves = curves or not all(family.ordered for family in table.families)
        widest = max(WIDTH, *(1 + basis.width(Term.CURVE) for basis in self.bases))
        self.width = widest if curves else SPANS[Term.MAIN].stop
        self.spans = SPANS | {Term.CURVE: slice(SPANS[Term.CURVE].start, widest)}
        # [column, term]: the number of predictors, which is 0 if the column has no such term.
        self.widths = np.array([[basis.width(term) for term in Term] for basis in self.bases])
        self.predictors = np.zeros((self.p * self.width, self.n))
        for column, basis in enumerate(self.bases):
            values, block = table.values[:, column], self.predictors[column * self.width :]
            for term in (Term.RAW, Term.CURVE if curves else Term.MAIN):
                made = basis.predictors(values, table.log_sizes, term)
                _orthonormalise(for_kernels(made), block[SPANS[term].start :])

    def places(self, terms: Sequence[tuple[int, Term]]) -> list[int]:
        return [
            column * self.width + SPANS[term].start + k
            for column, term in terms
            for k in range(self.widths.item(column, term))
        ]

    @property
    def keeps_a_gram(self) -> bool:
        return len(self.predictors) <= _MOST_FOR_ONE_GRAM

    @cached_property
    def values(self) -> np.ndarray:
        """A row for each column."""
        return for_kernels(self.table.values.T)

    @cached_property
    def tie_fractions(self) -> list[float]:
        pairs = zip(self.values, self.table.families, strict=True)
        return [tie_fraction(x[x > 0] if family.two_part else x) for x, family in pairs]

    @cached_property
    def within(self) -> np.ndarray:
        """The predictors, less what conditions and factors explain: neither can propose an edge."""
        if self.table.group_count == 1 and not len(self.table.covariates):
            return self.predictors
        return self.table.adjusted(self.predictors)

    @cached_property
    def squares(self) -> np.ndarray:
        return np.einsum("ij,ij->i", self.within, self.within)

    @cached_property
    def gram(self) -> np.ndarray:
        return self.within @ self.within.T


class Problem:
    """The regression of one working response on candidates, over the rows `at` or all rows."""

    def __init__(
        self, design: DesignMatrix, response: int | np.ndarray, at: np.ndarray | None
    ) -> None:
        """`response` is a place among the predictors, or the values themselves."""
        self.design, self.at = design, at
        self.n = design.n if at is None else len(at)
        self._response = design.predictors[response] if isinstance(response, int) else response
        whole = at is None and design.keeps_a_gram
        self.shared_place = response if whole and isinstance(response, int) else None
        self._slots: dict[int, int] = {}
        self._gram = np.empty((0, 0))

    def products(
        self, candidates: np.ndarray, likely: Set[int], once: bool
    ) -> tuple[np.ndarray, np.ndarray, int]:
        """Return a Gram matrix, the candidates' blocks in it, and the place of the response.

        The `likely` columns may be asked for later, and so get their blocks at once.
        """
        design, width = self.design, self.design.width
        if self.shared_place is not None and not once:
            return design.gram, candidates, self.shared_place
        listed = candidates.tolist()
        if not self._slots.keys() >= set(listed):
            self._slots = {
                k: slot for slot, k in enumerate(sorted({*self._slots, *listed, *likely}))
            }
            rows = self.rows([k * width + offset for k in self._slots for offset in range(width)])
            self._gram = rows @ rows.T
        return self._gram, np.array([self._slots[k] for k in listed]), len(self._gram) - 1

    def rows(self, places: list[int]) -> np.ndarray:
        """Return those predictors and then the response, as the problem's rows adjust them."""
        rows = self.design.predictors.take([*places, 0], axis=0)
        rows[-1] = self._response
        return self.design.table.adjusted(rows, self.at)


def gains(design: DesignMatrix, questions: Sequence[tuple[Problem, list[int]]]) -> np.ndarray:
    """Return about what each predictor would gain, in log likelihood, beside a problem's places.

    There is a row for each question. Those that must read the table share one pass over it.
    """
    found = np.empty((len(questions), len(design.predictors)))
    probes = [own.rows(places) for own, places in questions if own.shared_place is None]
    rows = [own.at for own, _ in questions if own.shared_place is None]
    read = zip(probes, _products_with_all(design, probes, rows), strict=True)
    for into, (problem, places) in zip(found, questions, strict=True):
        if problem.shared_place is None:
            probe, across = next(read)
            among = probe @ probe.T
        else:
            across = design.gram.take(listed := [*places, problem.shared_place], axis=0)
            among = across.take(listed, axis=1)
        # Over some of the rows, a predictor's own square is only approximate.
        least_share = 1e-8 if problem.at is None else 0.02
        _fill_gains(among, across, design.squares, problem.n, design.n, least_share, into)
    return found


def _products_with_all(
    design: DesignMatrix, blocks: list[np.ndarray], rows: list[np.ndarray | None]
) -> list[np.ndarray]:
    """Multiply each block, which covers those `rows` of the table, with every predictor."""
    if not blocks:
        return []
    *cuts, count = np.cumsum([len(block) for block in blocks]).tolist()
    stacked = np.zeros((count, design.n))
    for part, block, at in zip(np.split(stacked, cuts), blocks, rows, strict=True):
        part[:, slice(None) if at is None else at] = block
    return np.split(stacked @ design.within.T, cuts)


@kernel
def _fill_gains(
    among: np.ndarray,
    across: np.ndarray,
    squares: np.ndarray,
    n: int,
    all_rows: int,
    least_share: float,
    into: np.ndarray,
) -> None:
    """The gain is n / 2 times a predictor's squared partial correlation with the response.

    `among` holds the products of the held predictors and the response, and `across` their products
    with every predictor. Both are overwritten, as by Gram and Schmidt.
    """
    cholesky(among, 1e-20)
    last = len(among) - 1
    into[:] = 0.0
    for a in range(last + 1):
        row = across[a]
        for b in range(a):
            earlier, factor = across[b], among[a, b]
            for k in range(len(row)):
                row[k] -= factor * earlier[k]
        for k in range(len(row) if a < last else 0):
            row[k] *= 1 / among[a, a]
            into[k] += row[k] * row[k]
    left = max(among[last, last] ** 2, 1e-12 * n)
    for k in range(len(into)):
        whole = squares[k] * n / all_rows
        unshared = max(whole - into[k], least_share * whole + 1e-9)
        into[k] = n / 2 * across[last, k] ** 2 / unshared / left


@kernel
def _orthonormalise(rows: np.ndarray, made: np.ndarray) -> None:
    """Make centred, uncorrelated rows of variance 1 that span the same, in turn."""
    count, n = rows.shape
    for a in range(count):
        source, row = rows[a], made[a]
        mean = total(source) / n
        for i in range(n):
            row[i] = source[i] - mean
        whole = dot(row, row)
        for b in range(a):
            earlier = made[b]
            factor = dot(earlier, row) / n
            for i in range(n):
                row[i] -= factor * earlier[i]
        square = dot(row, row)
        factor = np.sqrt(n / square) if square > 1e-12 * whole + 1e-24 * n else 0.0
        for i in range(n):
            row[i] *= factor
