"""Every column's predictors, and the least-squares problems that propose parents."""

from collections.abc import Sequence, Set
from functools import cached_property

import numpy as np

from hmrs._data.table import Measured
from hmrs._model.terms import SPANS, WIDTH, Basis, Term

# Beyond this many predictors, their Gram matrix is built for each node's candidates alone.
_MOST_FOR_ONE_GRAM = 4000


class Design:
    """`predictors[width * j : width * (j + 1)]` belong to column j. Absent ones are zero."""

    def __init__(self, table: Measured, curves: bool) -> None:
        self.table = table
        self.n, self.p = table.values.shape
        self.bases = [
            Basis.of(values, kind, table.log_sizes)
            for values, kind in zip(table.values.T, table.kinds, strict=True)
        ]
        # A categorical column has no line, and one with many levels needs a wider block.
        curves = curves or "categorical" in table.kinds
        widest = max(WIDTH, *(1 + basis.width(Term.CURVE) for basis in self.bases))
        self.width = widest if curves else SPANS[Term.MAIN].stop
        self.spans = SPANS | {Term.CURVE: slice(SPANS[Term.CURVE].start, widest)}
        self.predictors = np.zeros((self.p * self.width, self.n))
        for column, basis in enumerate(self.bases):
            values, block = table.values[:, column], self.predictors[column * self.width :]
            for term in (Term.RAW, Term.CURVE if curves else Term.MAIN):
                made = _orthonormal(basis.predictors(values, table.log_sizes, term))
                block[SPANS[term].start :][: len(made)] = made
        self._places = {
            (column, term): [column * self.width + span.start + k for k in range(basis.width(term))]
            for column, basis in enumerate(self.bases)
            for term, span in SPANS.items()
        }

    def places(self, terms: Sequence[tuple[int, Term]]) -> list[int]:
        return [place for term in terms for place in self._places[term]]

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

    def __init__(self, design: Design, response: int | np.ndarray, at: np.ndarray | None) -> None:
        """`response` is a place among the predictors, or the values themselves."""
        self.design, self.at = design, at
        self.n = design.n if at is None else len(at)
        values = design.predictors[response] if isinstance(response, int) else response
        self.response = self._restrict(values[None])[0]
        whole = at is None and len(design.predictors) <= _MOST_FOR_ONE_GRAM
        self._shared_place = response if whole and isinstance(response, int) else None
        self._slots: dict[int, int] = {}
        self._gram = np.empty((0, 0))

    def products(
        self, candidates: np.ndarray, likely: Set[int], once: bool
    ) -> tuple[np.ndarray, np.ndarray, int]:
        """Return a Gram matrix, the candidates' blocks in it, and the place of the response.

        The `likely` columns may be asked for later, and so get their blocks at once.
        """
        design, width = self.design, self.design.width
        if self._shared_place is not None and not once:
            return design.gram, candidates, self._shared_place
        listed = candidates.tolist()
        if not self._slots.keys() >= set(listed):
            self._slots = {
                k: slot for slot, k in enumerate(sorted({*self._slots, *listed, *likely}))
            }
            places = [k * width + offset for k in self._slots for offset in range(width)]
            rows = np.vstack([self._restrict(design.predictors[places]), self.response])
            self._gram = rows @ rows.T
        return self._gram, np.array([self._slots[k] for k in listed]), len(self._gram) - 1

    def gains(self, places: list[int]) -> np.ndarray:
        """Return about what each predictor would gain, in log likelihood, beside `places`."""
        design = self.design
        project = self._project_rows if self._shared_place is None else self._project_gram
        with_held, with_left, left_square = project(places)
        whole = design.squares * self.n / design.n
        # Over some of the rows, a predictor's own square is only approximate.
        least = (1e-8 if self.at is None else 0.02) * whole + 1e-9
        unshared = np.maximum(whole - (with_held**2).sum(axis=0), least)
        return self.n / 2 * with_left**2 / unshared / max(left_square, 1e-12)

    def _project_rows(self, places: list[int]) -> tuple[np.ndarray, np.ndarray, float]:
        """Return the predictors' products with unit vectors that span `places`, and with the
        residuals that those leave of the response. Last is the residuals' sum of squares.
        """
        design = self.design
        held = _orthonormal(self._restrict(design.predictors[places])) / np.sqrt(self.n)
        left = self.response - (held @ self.response) @ held
        probes = np.zeros((len(held) + 1, design.n))
        probes[:, slice(None) if self.at is None else self.at] = np.vstack([held, left])
        products = probes @ design.within.T
        return products[:-1], products[-1], left @ left

    def _project_gram(self, places: list[int]) -> tuple[np.ndarray, np.ndarray, float]:
        """Return the same without reading the rows."""
        gram, response = self.design.gram, self._shared_place
        squares, axes = np.linalg.eigh(gram[places][:, places])
        spanned = squares > 1e-11 * self.n
        with_held = (axes[:, spanned] / np.sqrt(squares[spanned])).T @ gram[places]
        with_left = gram[response] - with_held[:, response] @ with_held
        return with_held, with_left, max(with_left[response], 1e-12 * self.n)

    def _restrict(self, rows: np.ndarray) -> np.ndarray:
        return self.design.table.adjusted(rows, self.at)


def _orthonormal(rows: np.ndarray) -> np.ndarray:
    """Return centred, uncorrelated rows of variance 1 that span the same, in turn."""
    n = rows.shape[1]
    made = rows - rows.sum(axis=1, keepdims=True) / n
    for k, row in enumerate(made):
        whole = row @ row
        if k:
            row -= (made[:k] @ row / n) @ made[:k]
        square = row @ row
        row *= np.sqrt(n / square) if square > 1e-12 * whole + 1e-24 * n else 0
    return made
