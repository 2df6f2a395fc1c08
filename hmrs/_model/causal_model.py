"""The fitted model, and the questions that it answers."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import fields, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles, given_roles
from hmrs._data.validation import check_whole_numbers, row_count
from hmrs._data.variables import STEPPED
from hmrs._equations.equation import Equation
from hmrs._wording import counted

from .equilibrium import questions as at_equilibrium
from .sampling import MANY_DRAWS, complete, draw_rows, weighted_draws
from .series import questions
from .series.paths import draw_series
from .series.what_if import drawn_start, what_if_over_time
from .series.window import read_window
from .structure import Structure
from .what_if import Intervention, copies_needed, what_if

# What-ifs average over this many drawn rows, for an error below 1% of a deviation. A wide model
# gets fewer, which take 160 MB, and its intervals allow for that.
_SAMPLE_ROWS, _SAMPLE_CELLS = 20_000, 20_000_000
Values = Mapping[Hashable, Any] | None


class CausalModel(Structure):
    """A fitted graph with an equation for each variable. Every estimator has one as `model_`.

    It holds the uncertainty of its slopes, and no row of the table. Its methods take rows `X` as
    `fit` does, with the same `conditions` and `sizes`. A DataFrame's columns are found by name.
    Gaps and cells below a limit are averaged over, as are hidden factors and any conditions that
    are not given.

    A model of a series also needs the `time` and `units` of `X`. It answers for the rows whose
    past is in `X`. A model of a screen solves all its equations together, and refuses to if their
    equilibrium is unstable.

    Attributes
    ----------
    names : list
    variables : tuple
        Each one's `name`, `kind`, and range from `low` to `high`.
    equations : tuple
        Each variable's equation. Its `form` describes it in words. A screen's are in `equilibrium`.
    edges : DataFrame
        The columns of edges.csv, up to the intervals.
    loadings : DataFrame
        As `AdaptiveHMRS.hidden_`.

    Examples
    --------
    >>> from hmrs import RefinedHMRS, simulate
    >>> model = RefinedHMRS().fit(simulate(p=4, d=2, n=500, seed=1).X).model_
    >>> list(model.what_if(scale={3: 1.01}))
    ['before', 'after', 'low', 'high']
    """

    def __repr__(self) -> str:
        edges = counted(len(self.edges_between), "edge")
        size = f"{counted(len(self.variables), 'variable')}, {edges}"
        return f"<CausalModel: {size}, fitted to {self.rows:,} rows>"

    def sample(
        self, n: int, do: Values = None, seed: int = 0, *, conditions: Any = None, sizes: Any = None
    ) -> pd.DataFrame:
        """Draw `n` rows as they would be recorded, with the variables in `do` set to its values.

        Without `conditions`, the rows mix them as the fitted table did. Without `sizes`, each has
        the typical size. A model of a series draws one of `n` steps or, for a panel, units of the
        usual length. The index numbers them.
        """
        check_whole_numbers(n=(n, 1), seed=(seed, 0))
        roles, settings = RowRoles.read(n, conditions, sizes), self._settings(do, whole=True)
        rng, index = np.random.default_rng(seed), None
        if self.timing:
            values, index = draw_series(self, roles, settings, rng)
        elif self.equilibrium:
            values = at_equilibrium.sample(self, roles, settings, rng)
        else:
            table = draw_rows(self, roles, settings, rng)
            values = table.values * table.hidden_sizes
        for j, own in enumerate(self.variables):
            if own.limit and j not in settings:
                values[values[:, j] < own.limit, j] = own.low
        drawn = pd.DataFrame(values, index, pd.Index(self.names, tupleize_cols=False))
        for j, own in enumerate(self.variables):
            if own.labels:
                codes = values[:, j].astype(int) - 1
                drawn[own.name] = pd.Categorical.from_codes(
                    codes, own.labels, own.kind == "ordinal"
                )
        return drawn

    def what_if(
        self,
        X: Any = None,
        do: Values = None,
        scale: Values = None,
        *,
        conditions: Any = None,
        sizes: Any = None,
        time: Any = None,
        units: Any = None,
        weights: Any = None,
        steps: int | None = None,
    ) -> pd.DataFrame:
        """Return each variable's mean `before` and `after` a change, from `low` to `high`.

        `do` sets variables to values, and `scale` multiplies them by factors. The means are over
        the rows of `X` or, without it, over a seeded sample of the model. The 95% interval is for
        the population that the rows stand for, and takes the graph as given. A categorical
        variable has a row for the share of each level, such as "arm=low".

        In a series the change is kept up, and `after` is the long run. With `steps`, each variable
        has a row for each step from 0 to that one, and then one for the long run, at step inf.

        It warns if the change leaves the range of the data, or rests on an undecided direction.
        The same sentences are in the result's `attrs["cautions"]`.
        """
        change = Intervention(self._settings(do, whole=False), self._factors(scale))
        if not (change.do or change.scale) or change.do.keys() & change.scale.keys():
            raise ValueError("Name each variable to change once, in do={name: value} or in scale.")
        given = given_roles(conditions, sizes, time, units, weights)
        if X is None and given:
            raise ValueError(f"{' and '.join(given)} describe the rows of X. Give X too.")
        if steps is not None:
            check_whole_numbers(steps=(steps, 0))
        if self.timing:
            rng = np.random.default_rng(0)
            start = (
                drawn_start(self, rng)
                if X is None
                else questions.start_at(self, self._read(X, given))
            )
            answer, cautions = what_if_over_time(self, start, change, steps, rng)
        elif steps is not None:
            raise ValueError("This model has no lags, so a change acts at once. Drop the steps.")
        else:
            answer, cautions = self._what_if_at_once(X, change, given)
        answer.attrs["cautions"] = cautions
        for caution in cautions:
            warnings.warn(caution, stacklevel=2)
        return answer

    def _what_if_at_once(
        self, X: Any, change: Intervention, given: dict[str, Any]
    ) -> tuple[pd.DataFrame, list[str]]:
        drawn = min(_SAMPLE_ROWS, _SAMPLE_CELLS // len(self.variables))
        if self.equilibrium:
            read = None if X is None else self._read(X, given)
            return at_equilibrium.what_if(self, read, self._is_mixed(given), change, drawn)
        if X is None:
            table = draw_rows(self, RowRoles.read(drawn), {}, np.random.default_rng(0), True)
            copies, rows = 1, 1 / (1 / self.rows + 1 / drawn)
        else:
            table, mixed = self._read(X, given), self._is_mixed(given)
            table = table.as_weighted(whole=True)
            rows = len(table) / table.design_effect
            copies = -(-drawn // len(table)) if mixed or copies_needed(self, table, change) else 1
            table = complete(self, table.take(np.tile(np.arange(len(table)), copies)), mixed)
        return what_if(self, table, change, copies, rows)

    def predict(
        self,
        X: Any,
        variable: Hashable,
        *,
        conditions: Any = None,
        sizes: Any = None,
        time: Any = None,
        units: Any = None,
    ) -> pd.Series | pd.DataFrame:
        """Return the variable's mean in each row, given its parents. `X` needs only those.

        Hidden factors are inferred from the other columns of `X`, apart from its descendants.
        In a series, a row whose lagged parents are not in `X` gets NaN. A categorical variable
        gets a column for the chance of each level.
        """
        j = self.index(variable, "predict")
        given = given_roles(conditions, sizes, time, units)
        index = X.index if isinstance(X, pd.DataFrame) else None
        if self.equilibrium:
            table = self._read(X, given, self.equilibrium.equations[j].parents)
            means = at_equilibrium.predict(self, table, self._is_mixed(given), j)
            return pd.Series(means[np.argsort(table.roles.positions)], index, name=self.names[j])
        equation = self.equations[j]
        grows = bool(self.timing and j in self.timing.growth)
        needed = [k % len(self.variables) for k in equation.specification.parents] + [j] * grows
        recorded, mixed = self._read(X, given, needed), self._is_mixed(given)
        table = self._with_past(recorded, [equation])
        ancestors = set(equation.specification.parents)
        for k in reversed(self.order):
            ancestors.update(self.equations[k].specification.parents if k in ancestors else ())
        # The rest of the row matters only for what it says of an open parent or condition.
        known = table.observed[:, equation.parents].all() and not mixed
        nodes = [] if known else [k for k in self.order if k in ancestors]
        if self.hidden:
            later = set(self.descendants([j]))
            nodes = [k for k in self.order if k not in later]
        own = self.variables[j]
        levels = own.categories if own.kind == "categorical" else ()
        total, means = np.full(len(table), -np.inf), np.zeros((len(levels) or 1, len(table)))
        for drawn, log_weights in weighted_draws(self, table, nodes, MANY_DRAWS, mixed):
            total = np.logaddexp(total, log_weights)
            chances = [equation.chance(drawn, drawn.values, level) for level in levels]
            mean = chances or equation.mean(drawn, drawn.values) * drawn.hidden_sizes[:, j]
            means += np.exp(log_weights - total) * (mean - means)
        by_row = np.full((len(means), len(recorded)), np.nan)
        by_row[:, table.roles.positions] = means
        if levels:
            return pd.DataFrame(by_row.T, index, list(map(own.label, levels)))
        means = questions.as_levels(self, recorded, j, by_row[0]) if grows else by_row[0]
        return pd.Series(means, index, name=self.names[j])

    def score(
        self,
        X: Any,
        *,
        conditions: Any = None,
        sizes: Any = None,
        time: Any = None,
        units: Any = None,
        weights: Any = None,
    ) -> float:
        """Return the mean log likelihood of a row, in the data's own units.

        It is exact unless a parent has a gap or lies below a limit, or there are hidden factors.
        """
        given = given_roles(conditions, sizes, time, units, weights)
        recorded, mixed = self._read(X, given), self._is_mixed(given)
        if self.equilibrium:
            return at_equilibrium.score(self, recorded, mixed)
        table = self._with_past(recorded, self.equations)
        total = np.full(len(table), -np.inf)
        for _, log_weights in weighted_draws(self, table, list(self.order), MANY_DRAWS, mixed):
            total = np.logaddexp(total, log_weights)
        if self.timing:
            total -= questions.log_jacobians(self, recorded)[table.roles.positions]
        return float(np.average(total, weights=table.roles.weights))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as versioned JSON."""
        # Imported here, since pydantic takes longer to load than a small fit takes.
        from .saving import save

        save(self, Path(path))

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a saved model. No code is run. A damaged or newer file raises ValueError."""
        from .saving import load

        stored = load(Path(path))
        return cls(*(getattr(stored, field.name) for field in fields(stored)))

    def _read(self, X: Any, given: dict[str, Any], needed: Any = None) -> Table:
        if self.typical_size and "sizes" not in given:
            caution = f"Each row is taken to have the size {self.typical_size:g}. Pass sizes=..."
            warnings.warn(caution, stacklevel=3)
        if (self.timing or self.equilibrium) and "weights" in given:
            raise ValueError("A model of a series or a screen takes no weights. Drop them.")
        if self.timing and self._is_mixed(given):
            raise ValueError("Give the conditions that this series was fitted with.")
        return self.read(X, RowRoles.read(row_count(X), **given), needed)

    def _is_mixed(self, given: dict[str, Any]) -> bool:
        """Whether the rows' conditions are open."""
        return bool(self.conditions) and "conditions" not in given

    def _with_past(self, table: Table, equations: Iterable[Equation]) -> Table:
        if not self.timing:
            return table
        return read_window(
            table, self.timing, [k for own in equations for k in own.specification.parents]
        )

    def _settings(self, do: Values, whole: bool) -> dict[int, float]:
        settings = self._numbers(do, "do")
        for j, value in settings.items():
            own = self.variables[j]
            # A censored variable is set to its true value, which is never zero.
            own = replace(own, kind="positive") if own.kind == "censored" else own
            own.refuse_impossible(np.array([value]), whole)
        return settings

    def _factors(self, scale: Values) -> dict[int, float]:
        factors = self._numbers(scale, "scale")
        for j, factor in factors.items():
            own = self.variables[j]
            if own.kind in STEPPED:
                few = "two values" if own.kind == "binary" else "a few levels"
                raise ValueError(f"{own.name!r} has {few}, so it cannot be scaled. Set it.")
            if factor <= 0:
                raise ValueError(f"The factor for {own.name!r} must be above 0, not {factor:g}.")
        return factors

    def _numbers(self, given: Values, source: str) -> dict[int, float]:
        if not isinstance(given := {} if given is None else given, Mapping):
            raise ValueError(f"{source} must be a dict such as {{'dose': 2}}, not {given!r}.")
        numbers = {}
        for name, value in given.items():
            own = self.variables[j := self.index(name, source)]
            if source == "do" and (own.categories or (own.words and isinstance(value, str))):
                value = own.category(value)
            if not (isinstance(value, Real | np.bool_) and np.isfinite(float(value))):
                raise ValueError(f"{source} needs a finite number for {name!r}, not {value!r}.")
            numbers[j] = float(value)
        return numbers
