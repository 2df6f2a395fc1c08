"""What every graph learner offers once it is fitted."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from hmrs._data.validation import check_table
from hmrs._legacy.estimators import NO_MODEL, with_new_settings

if TYPE_CHECKING:
    import networkx as nx

    from hmrs._model.causal_model import CausalModel


class GraphEstimator(BaseEstimator):
    """Base class of the estimators and the baselines.

    A subclass's `fit` calls `_read`, then sets `adjacency_`, in which [i, j] is the weight of
    the edge i -> j. An undirected edge is non-zero in both directions.
    """

    adjacency_: np.ndarray
    variable_names_: list[Hashable]
    _takes_logarithms = False

    def _read(self, X: Any, *, positive: bool = True, gaps: bool = False) -> np.ndarray:
        """Check `X`, remember its column names and return its values, which must not be changed."""
        # A fit that fails must not leave the last graph under the new names.
        for fitted in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, fitted)
        values, self.variable_names_, self._ranges_ = check_table(X, positive=positive, gaps=gaps)
        self.n_features_in_ = values.shape[1]
        if all(isinstance(name, str) for name in self.variable_names_):
            self.feature_names_in_ = np.array(self.variable_names_, dtype=object)
        return values

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(with_new_settings(type(self), state))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.positive_only = self._takes_logarithms
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "adjacency_")

    @property
    def edges_(self) -> pd.DataFrame:
        """The edges, as the columns cause, effect and weight."""
        check_is_fitted(self)
        causes, effects = np.nonzero(self.adjacency_)
        return pd.DataFrame(
            {
                "cause": [self.variable_names_[i] for i in causes],
                "effect": [self.variable_names_[j] for j in effects],
                "weight": self.adjacency_[causes, effects],
            }
        )

    def to_networkx(self) -> "nx.DiGraph":
        """Return the graph for networkx.

        Returns
        -------
        networkx.DiGraph
            Every variable is a node, and each edge has its `weight`.

        Examples
        --------
        >>> from hmrs import RefinedHMRS, simulate
        >>> len(RefinedHMRS().fit(simulate(p=4, d=1, n=200).X).to_networkx())
        4
        """
        import networkx as nx

        check_is_fitted(self)
        graph = nx.from_numpy_array(self.adjacency_, create_using=nx.DiGraph)
        return nx.relabel_nodes(graph, dict(enumerate(self.variable_names_)))


class ModelEstimator(GraphEstimator):
    """An estimator that gives a CausalModel.

    Its `fit` leaves what that is made from in `_fit_`, and ends by calling `_keep_for_checks`.
    """

    @cached_property
    def model_(self) -> "CausalModel":
        """The fitted model, which warns if it failed a check on the table of the fit.

        It is put together and checked on first use, which a benchmark never pays for.
        """
        model = self._unchecked_model_
        if hasattr(self, "_values_"):
            # Imported here, since the baselines share this module and need no model.
            from hmrs._checks.diagnose import check_model
            from hmrs._checks.model_and_table import without_outliers

            model, _ = check_model(*without_outliers(self, model, self._values_))
            self._skip_checks()
        # Users get plain text, which any library can store.
        names = "notices", "cautions", "doubts"
        texts: dict[str, Any] = {name: tuple(map(str, getattr(model, name))) for name in names}
        return replace(model, **texts)

    @cached_property
    def _unchecked_model_(self) -> "CausalModel":
        check_is_fitted(self)
        if not hasattr(self, "_fit_"):
            raise AttributeError(NO_MODEL)
        return self._model()

    def _keep_for_checks(self, values: np.ndarray) -> None:
        """Keep the table until `model_` is checked: a copy, since the user may change theirs."""
        self._values_ = values.copy(order="K")

    def _skip_checks(self) -> None:
        """Let go of the table, for a caller that checks the model itself or never uses it."""
        if hasattr(self, "_values_"):
            del self._values_

    def __copy__(self) -> Self:
        """Share the table, where `__getstate__` would run the checks."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        # A pickle holds what the checks found, in place of the rows that they need.
        if hasattr(self, "_values_"):
            _ = self.model_
        return super().__getstate__()

    def _model(self) -> "CausalModel":
        raise NotImplementedError


class WithMargins(ModelEstimator):
    """An estimator whose `fit` leaves a margin for each edge in `_margins_`."""

    _margins_: dict[tuple[int, int], float]

    @cached_property
    def direction_margins_(self) -> np.ndarray:
        """The margins as a matrix. It is made on first use, since a wide table's is large."""
        margins = np.full(self.adjacency_.shape, np.nan)
        for edge, margin in self._margins_.items():
            margins[edge] = margin
        return margins
