"""Every column's predictors, and the regressions that propose parents."""

from collections.abc import Sequence, Set
from functools import cached_property

import numpy as np

from hmrs._compiled import for_kernels, kernel
from hmrs._compiled.algebra import cholesky, dot, total
from hmrs._data.measured_table import Table
from hmrs._equations.terms import SPANS, WIDTH, Basis, Term
from hmrs._families.ties import tie_fraction

# Beyond this many predictors, their Gram matrix is built for each node's candidates alone. It
# bounds that matrix at 128 MB.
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
        # A categorical column has no line, and one with many categories needs a wider block.
        curves = curves or not all(family.ordered for family in table.families)
        widest = max(WIDTH, *(1 + basis.width(Term.CURVE) for basis in self.bases))
        self.width = widest if curves else SPANS[Term.MAIN].stop
        self.spans = SPANS | {Term.CURVE: slice(SPANS[Term.CURVE].start, widest)}
        # [column, term]: the number of predictors, which is 0 if the column has no such term.
        self.widths = np.array([[basis.width(term) for term in Term] for basis in self.bases])
        self.predictors = np.zeros((self.p * self.width, self.n))
        for column, basis in enumerate(self.bases):
            values = table.values[:, column]
            block = self.predictors[column * self.width :]
            for term in (Term.RAW, Term.CURVE if curves else Term.MAIN):
                predictors = basis.predictors(values, table.log_sizes, term)
                _orthonormalise(for_kernels(predictors), block[SPANS[term].start :])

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


class WorkingRegression:
    """The regression of one working response on candidates, over the rows `subset` or all rows."""

    def __init__(
        self, design: DesignMatrix, response: int | np.ndarray, subset: np.ndarray | None
    ) -> None:
        """`response` is a place among the predictors, or the values themselves."""
        self.design = design
        self.subset = subset
        self.n = design.n if subset is None else len(subset)
        self._response = design.predictors[response] if isinstance(response, int) else response
        whole = subset is None and design.keeps_a_gram
        self.shared_place = response if whole and isinstance(response, int) else None
        self._slots: dict[int, int] = {}
        self._gram = np.empty((0, 0))

    def products(
        self, candidates: np.ndarray, expected: Set[int], once: bool
    ) -> tuple[np.ndarray, np.ndarray, int]:
        """Return a Gram matrix, the candidates' blocks in it, and the place of the response.

        The `expected` columns may be asked for later, and so get their blocks at once.
        """
        design = self.design
        width = self.design.width
        if self.shared_place is not None and not once:
            return design.gram, candidates, self.shared_place
        listed = candidates.tolist()
        if not self._slots.keys() >= set(listed):
            columns = sorted({*self._slots, *listed, *expected})
            self._slots = {column: slot for slot, column in enumerate(columns)}
            rows = self.rows([k * width + offset for k in self._slots for offset in range(width)])
            self._gram = rows @ rows.T
        return self._gram, np.array([self._slots[k] for k in listed]), len(self._gram) - 1

    def rows(self, places: list[int]) -> np.ndarray:
        """Return those predictors and then the response, as the regression's rows adjust them."""
        rows = self.design.predictors.take([*places, 0], axis=0)
        rows[-1] = self._response
        return self.design.table.adjusted(rows, self.subset)


def gains(
    design: DesignMatrix, questions: Sequence[tuple[WorkingRegression, list[int]]]
) -> np.ndarray:
    """Return about what each predictor would gain, in log likelihood, beside a regression's places.

    There is a row for each question. Those that must read the table share one pass over it.
    """
    all_gains = np.empty((len(questions), len(design.predictors)))
    without_gram = [question for question in questions if question[0].shared_place is None]
    blocks = [regression.rows(places) for regression, places in without_gram]
    subsets = [regression.subset for regression, _ in without_gram]
    multiplied = zip(blocks, _products_with_all(design, blocks, subsets), strict=True)
    for result, (regression, places) in zip(all_gains, questions, strict=True):
        if regression.shared_place is None:
            block, held_products = next(multiplied)
            held_gram = block @ block.T
        else:
            held = [*places, regression.shared_place]
            held_products = design.gram.take(held, axis=0)
            held_gram = held_products.take(held, axis=1)
        # Over some of the rows, a predictor's sum of squares is only approximate.
        least_tolerance = 1e-8 if regression.subset is None else 0.02
        _fill_gains(
            held_gram,
            held_products,
            design.squares,
            regression.n,
            design.n,
            least_tolerance,
            result,
        )
    return all_gains


def _products_with_all(
    design: DesignMatrix, blocks: list[np.ndarray], rows: list[np.ndarray | None]
) -> list[np.ndarray]:
    """Multiply each block, which covers those `rows` of the table, with every predictor."""
    if not blocks:
        return []
    *cuts, count = np.cumsum([len(block) for block in blocks]).tolist()
    stacked = np.zeros((count, design.n))
    for part, block, subset in zip(np.split(stacked, cuts), blocks, rows, strict=True):
        part[:, slice(None) if subset is None else subset] = block
    return np.split(stacked @ design.within.T, cuts)


@kernel
def _fill_gains(
    held_gram: np.ndarray,
    held_products: np.ndarray,
    squares: np.ndarray,
    n: int,
    all_rows: int,
    least_tolerance: float,
    result: np.ndarray,
) -> None:
    """The gain is n / 2 times a predictor's squared partial correlation with the response.

    `held_gram` holds the products of the held predictors and the response, and `held_products`
    their products with every predictor. Both are overwritten, as by Gram and Schmidt.
    """
    cholesky(held_gram, 1e-20)
    last = len(held_gram) - 1
    result[:] = 0.0
    for a in range(last + 1):
        row = held_products[a]
        for b in range(a):
            earlier = held_products[b]
            factor = held_gram[a, b]
            for k in range(len(row)):
                row[k] -= factor * earlier[k]
        if a < last:
            for k in range(len(row)):
                row[k] *= 1 / held_gram[a, a]
                result[k] += row[k] * row[k]
    residual_squares = max(held_gram[last, last] ** 2, 1e-12 * n)
    for k in range(len(result)):
        total_squares = squares[k] * n / all_rows
        unexplained = max(total_squares - result[k], least_tolerance * total_squares + 1e-9)
        result[k] = n / 2 * held_products[last, k] ** 2 / unexplained / residual_squares


@kernel
def _orthonormalise(rows: np.ndarray, result: np.ndarray) -> None:
    """Make centred, uncorrelated rows of variance 1 that span the same, in turn."""
    count, n = rows.shape
    for a in range(count):
        source, row = rows[a], result[a]
        mean = total(source) / n
        for i in range(n):
            row[i] = source[i] - mean
        total_squares = dot(row, row)
        for b in range(a):
            earlier = result[b]
            factor = dot(earlier, row) / n
            for i in range(n):
                row[i] -= factor * earlier[i]
        square = dot(row, row)
        factor = np.sqrt(n / square) if square > 1e-12 * total_squares + 1e-24 * n else 0.0
        for i in range(n):
            row[i] *= factor
