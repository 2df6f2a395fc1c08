"""The fitted model, and the questions that it answers."""

import warnings
from collections.abc import Hashable, Mapping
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
from hmrs._notices import Message, Notice, Option
from hmrs._wording import counted

from .rows import Intervention
from .structure import Structure
from .what_if import what_if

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
    >>> model.names
    [0, 1, 2, 3]
    """

    def __repr__(self) -> str:
        edges = counted(len(self.edges_between), "edge")
        size = f"{counted(len(self.variables), 'variable')}, {edges}"
        return f"<CausalModel: {size}, fitted to {self.rows:,} rows>"

    def sample(
        self, n: int, do: Values = None, seed: int = 0, *, conditions: Any = None, sizes: Any = None
    ) -> pd.DataFrame:
        """Draw rows as they would be recorded.

        Parameters
        ----------
        n : int
            The number of rows. A model of a series draws one of `n` steps or, for a panel, units
            of the usual length.
        do : dict, optional
            The value that each of some variables is set to.
        seed : int, default=0
        conditions : array of shape (n,), optional
            Without them, the rows mix the conditions as the fitted table did.
        sizes : array of shape (n,), optional
            Without them, each row has the typical size.

        Returns
        -------
        DataFrame
            A column for each variable. In a series, the index numbers the steps and any units.

        Examples
        --------
        >>> from hmrs import RefinedHMRS, simulate
        >>> model = RefinedHMRS().fit(simulate(p=4, d=2, n=500, seed=1).X).model_
        >>> model.sample(3, do={0: 2.0})[0].tolist()
        [2.0, 2.0, 2.0]
        """
        check_whole_numbers(n=(n, 1), seed=(seed, 0))
        roles, settings = RowRoles.read(n, conditions, sizes), self._settings(do, whole=True)
        values, index = self.dynamics.sample(roles, settings, np.random.default_rng(seed))
        for j, variable in enumerate(self.variables):
            if variable.limit and j not in settings:
                values[values[:, j] < variable.limit, j] = variable.low
        drawn = pd.DataFrame(values, index, pd.Index(self.names, tupleize_cols=False))
        for j, variable in enumerate(self.variables):
            if variable.labels:
                codes, ordered = values[:, j].astype(int) - 1, variable.family.ordered
                drawn[variable.name] = pd.Categorical.from_codes(codes, variable.labels, ordered)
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
        """Return each variable's mean before and after a change. In a series it is kept up.

        Parameters
        ----------
        X : array or DataFrame, optional
            The rows to average over. Without it, they are a seeded sample of the model.
        do : dict, optional
            The value that each of some variables is set to.
        scale : dict, optional
            The factor that each of some other variables is multiplied by.
        conditions, sizes, time, units, weights : optional
            Those of the rows of `X`, as `AdaptiveHMRS.fit` takes them.
        steps : int, optional
            In a series, give each variable a row for each step from 0 to this one, and then one
            for the long run, at step inf. Otherwise `after` is the long run.

        Returns
        -------
        DataFrame, by variable:
            before, after
                The means. A categorical variable has a row for the share of each category, such
                as "arm=low".
            low, high
                The 95% interval of `after`. It is for the population that the rows stand for, and
                takes the graph as given.

        Warns
        -----
        UserWarning
            If the change leaves the range of the data or rests on an undecided direction, and for
            each reason to doubt the model. The same sentences are in `attrs["cautions"]`.

        Examples
        --------
        >>> from hmrs import RefinedHMRS, simulate
        >>> model = RefinedHMRS().fit(simulate(p=4, d=2, n=500, seed=1).X).model_
        >>> list(model.what_if(scale={3: 1.01}))
        ['before', 'after', 'low', 'high']
        """
        settings, factors = self._settings(do, whole=False), self._factors(scale)
        if not (settings or factors) or settings.keys() & factors.keys():
            raise ValueError("Name each variable to change once, in do={name: value} or in scale.")
        given = given_roles(conditions, sizes, time, units, weights)
        if X is None and given:
            raise ValueError(f"{' and '.join(given)} describe the rows of X. Give X too.")
        if steps is not None:
            check_whole_numbers(steps=(steps, 0))
            if not self.dynamics.has_steps:
                text = "This model has no lags, so a change acts at once. Drop "
                raise ValueError(Message(text, Option("steps"), "."))
        table = None if X is None else self._read(X, given)
        intervention = Intervention(settings, factors)
        answer, cautions = what_if(
            self, table, self._conditions_unknown(given), intervention, steps
        )
        answer.attrs["cautions"] = [str(caution) for caution in cautions]
        for caution in cautions:
            warnings.warn(caution, stacklevel=2)
        return answer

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
        """Return a variable's mean in each row, given its parents.

        Parameters
        ----------
        X : array or DataFrame
            A DataFrame needs only the parents. Hidden factors are inferred from its other columns,
            apart from the variable's descendants.
        variable : name of a column
        conditions, sizes, time, units : optional
            Those of the rows of `X`, as `AdaptiveHMRS.fit` takes them.

        Returns
        -------
        Series or DataFrame
            A categorical variable gets a column for the chance of each category. In a series, a
            row whose lagged parents are not in `X` gets NaN.

        Examples
        --------
        >>> from hmrs import RefinedHMRS, simulate
        >>> X = simulate(p=4, d=2, n=500, seed=1).X
        >>> RefinedHMRS().fit(X).model_.predict(X[:5], 2).shape
        (5,)
        """
        j, given = self.index(variable, "predict"), given_roles(conditions, sizes, time, units)
        table = self._read(X, given, self.dynamics.needed_to_predict(j))
        means = self.dynamics.predict(table, self._conditions_unknown(given), j)
        predicted, index = self.variables[j], X.index if isinstance(X, pd.DataFrame) else None
        if predicted.family.ordered:
            return pd.Series(means[:, 0], index, name=predicted.name)
        return pd.DataFrame(means, index, list(map(predicted.label, predicted.categories)))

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

        Parameters
        ----------
        X : array or DataFrame
        conditions, sizes, time, units, weights : optional
            Those of the rows of `X`, as `AdaptiveHMRS.fit` takes them.

        Returns
        -------
        float
            It is exact unless a parent has a gap or lies below a limit, or there are hidden
            factors.

        Examples
        --------
        >>> from hmrs import RefinedHMRS, simulate
        >>> X = simulate(p=4, d=2, n=500, seed=1).X
        >>> model = RefinedHMRS().fit(X).model_
        >>> model.score(X) > model.score(2 * X)
        True
        """
        given = given_roles(conditions, sizes, time, units, weights)
        return self.dynamics.score(self._read(X, given), self._conditions_unknown(given))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as versioned JSON, which every later release opens.

        Parameters
        ----------
        path : str or path

        Examples
        --------
        >>> from hmrs import RefinedHMRS, simulate
        >>> model = RefinedHMRS().fit(simulate(p=4, d=2, n=500, seed=1).X).model_
        >>> model.save("model.json")  # doctest: +SKIP
        """
        # Imported here, since pydantic takes longer to load than a small fit takes.
        from .saving import save

        save(self, Path(path))

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a saved model. No code is run.

        Parameters
        ----------
        path : str or path
            A file that `save` wrote, or the model.json of a fit's folder.

        Returns
        -------
        CausalModel

        Raises
        ------
        ValueError
            If the file is damaged, or is from a newer release.

        Examples
        --------
        >>> model = CausalModel.load("model.json")  # doctest: +SKIP
        """
        from .saving import load

        stored = load(Path(path))
        return cls(*(getattr(stored, field.name) for field in fields(stored)))

    def _read(self, X: Any, given: dict[str, Any], needed: Any = None) -> Table:
        if self.typical_size and "sizes" not in given:
            text = f"Each row is taken to have the size {self.typical_size:g}. Pass "
            notice = Notice("typical_size", text, Option("sizes"), ".", level="warning")
            warnings.warn(notice, stacklevel=3)
        if self._conditions_unknown(given) and not self.dynamics.mixes_conditions:
            raise ValueError("Give the conditions that this series was fitted with.")
        return self.read(X, RowRoles.read(row_count(X), **given), needed)

    def _conditions_unknown(self, given: dict[str, Any]) -> bool:
        """Whether the rows' conditions are open."""
        return bool(self.conditions) and "conditions" not in given

    def _settings(self, do: Values, whole: bool) -> dict[int, float]:
        settings = self._numbers(do, "do")
        for j, value in settings.items():
            variable = self.variables[j]
            # A censored variable is set to its true value, which is never zero.
            uncensored = replace(variable, kind=variable.family.uncensored.kind)
            uncensored.refuse_impossible(np.array([value]), whole)
        return settings

    def _factors(self, scale: Values) -> dict[int, float]:
        factors = self._numbers(scale, "scale")
        for j, factor in factors.items():
            variable, name = self.variables[j], self.variables[j].name
            if variable.family.few_values:
                few = "a few categories" if variable.categories else "two values"
                raise ValueError(f"{name!r} has {few}, so it cannot be scaled. Set it.")
            if factor <= 0:
                raise ValueError(f"The factor for {name!r} must be above 0, not {factor:g}.")
        return factors

    def _numbers(self, given: Values, source: str) -> dict[int, float]:
        if given is None:
            return {}
        if not isinstance(given, Mapping):
            raise ValueError(f"{source} must be a dict such as {{'dose': 2}}, not {given!r}.")
        numbers = {}
        for name, value in given.items():
            j = self.index(name, source)
            variable = self.variables[j]
            is_label = variable.categories or (variable.words and isinstance(value, str))
            if source == "do" and is_label:
                value = variable.category(value)
            if not (isinstance(value, Real | np.bool_) and np.isfinite(float(value))):
                raise ValueError(f"{source} needs a finite number for {name!r}, not {value!r}.")
            numbers[j] = float(value)
        return numbers
