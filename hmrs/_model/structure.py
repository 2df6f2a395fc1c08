"""What a fitted model holds: variables, an equation for each, and edges. It holds no row."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from hmrs._data.batches import Batches
from hmrs._data.categories import with_codes
from hmrs._data.factors import HiddenFactors
from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.validation import as_floats, refuse_cells
from hmrs._data.variables import Variable
from hmrs._equations.equation import Equation
from hmrs._graphs.cpdag import Pair, edge_list
from hmrs._graphs.evidence import Evidence, sources_of_direction
from hmrs._wording import some_of, suggest

from .equilibrium.linear_system import Equilibrium
from .series.time_terms import Timing

if TYPE_CHECKING:
    from .dynamics.base import Dynamics

# A direction is decided from this margin in log likelihood, which is odds of 20 to 1.
DECISIVE_MARGIN = 3.0
Step = Literal["link", "forms", "vote", "experiments"]

# By [cause, effect]: NaN if it was not measured, and infinite if prior knowledge decides.
MarginOf = np.ndarray | dict[Pair, float]


@dataclass(frozen=True)
class Edge:
    """`margin` is the log likelihood lost by reversing it, or None where that was not measured."""

    cause: int
    effect: int
    weight: float
    margin: float | None = None
    evidence: Evidence = "none"
    support: float | None = None
    agreement: float | None = None
    lag: int = 0

    @property
    def decided(self) -> bool:
        return self.evidence != "none"


def edges_of(
    adjacency: np.ndarray, margins: MarginOf, decided: np.ndarray | None = None
) -> tuple[Edge, ...]:
    """Unless the edges that are `decided` are marked, the margin alone says which are."""
    margin_of = {pair: float(margins[pair]) for pair in edge_list(adjacency)}
    if decided is None:
        firm = {pair for pair, margin in margin_of.items() if margin >= DECISIVE_MARGIN}
    else:
        firm = {pair for pair in margin_of if decided[pair]}
    by_prior = {pair for pair, margin in margin_of.items() if margin == np.inf}
    evidence = sources_of_direction(list(margin_of), firm, by_prior)
    return tuple(
        Edge(*pair, float(adjacency[pair]), margin if np.isfinite(margin) else None, source)
        for (pair, margin), source in zip(margin_of.items(), evidence, strict=True)
    )


@dataclass(frozen=True)
class Condition:
    """A batch or experiment, its share of the rows, and the variables that it intervened on."""

    label: Any
    share: float
    targets: tuple[int, ...] = ()
    # Whether experiments are compared with it.
    control: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Structure:
    variables: tuple[Variable, ...]
    # A model that is an `equilibrium` has its equations there, and none here.
    equations: tuple[Equation, ...]
    # Sorted by cause, effect and lag. A variable's own memory is among them.
    edge_list: tuple[Edge, ...]
    # Causes first.
    order: tuple[int, ...]
    rows: int
    step: Step
    link: Literal["semilog", "loglog"] | None = None
    conditions: tuple[Condition, ...] = ()
    typical_size: float | None = None
    hidden: HiddenFactors | None = None
    timing: Timing | None = None
    # What the estimator chose, and what of that changes how its graph is to be read.
    notices: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    # Reasons to distrust every answer, such as a failed check.
    doubts: tuple[str, ...] = ()
    # Whether the edges have a support and an agreement.
    weighs_pairs: bool = False
    # The paper's algorithm alone has these: each variable's ratio at the step that placed it.
    log_moment_ratios: tuple[float, ...] = ()
    batches: tuple[Batches, ...] = ()
    equilibrium: Equilibrium | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the fields alone, and nothing that was cached."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def dynamics(self) -> "Dynamics":
        """How the equations are solved."""
        # Imported here, since each of the dynamics is written in terms of this class.
        from .dynamics.choice import dynamics_of

        return dynamics_of(self)

    @property
    def names(self) -> list[Hashable]:
        return [variable.name for variable in self.variables]

    @property
    def labels(self) -> tuple[Hashable, ...]:
        return tuple(condition.label for condition in self.conditions)

    @property
    def edges(self) -> pd.DataFrame:
        """cause, effect, weight, margin and decided, and for AdaptiveHMRS more, as in edges.csv."""
        names, rows, listed = self.names, [], self.edges_between
        for edge in listed:
            margin = np.inf if edge.evidence == "prior" else edge.margin
            numbers = edge.weight, margin, edge.decided, edge.support, edge.agreement
            rows.append((names[edge.cause], names[edge.effect], *numbers, *self.scales_of(edge)))
        types = {
            "weight": float,
            "margin": float,
            "decided": bool,
            "support": float,
            "agreement": float,
        }
        edges = pd.DataFrame(
            rows, columns=["cause", "effect", *types, "cause_scale", "effect_scale"]
        )
        if self.weighs_pairs:
            edges = edges.astype(types).assign(lag=np.array([edge.lag for edge in listed], int))
        else:
            edges = edges.astype(types).iloc[:, :5]
        return edges.assign(evidence=np.array([edge.evidence for edge in listed], object))

    @property
    def edges_between(self) -> list[Edge]:
        """The edges between different variables, which leaves out each one's own memory."""
        return [edge for edge in self.edge_list if edge.cause != edge.effect]

    def scales_of(self, edge: Edge) -> tuple[str, str]:
        """Return the scales of the cause and of the effect, on which the weight is a slope."""
        return self.dynamics.scales_of(edge)

    def align_roles(self, roles: RowRoles) -> RowRoles:
        return roles.in_terms_of(self.labels, self.typical_size, self.batches)

    def parent_of(self, edge: Edge) -> int:
        """Return the number by which the effect's equation knows the cause at this lag."""
        return edge.lag * len(self.variables) + edge.cause

    def parent_name(self, parent: int) -> str:
        lag, j = divmod(parent, len(self.variables))
        return f"{self.names[j]}(t-{lag})" if lag else str(self.names[j])

    @property
    def loadings(self) -> pd.DataFrame:
        """A row for each variable, and a column for each hidden factor."""
        index = pd.Index(self.names, tupleize_cols=False)
        if not self.hidden:
            return pd.DataFrame(index=index)
        return pd.DataFrame(self.hidden.loadings, index, self.hidden.names)

    def index(self, name: Hashable, source: str) -> int:
        """Find a variable by its name, or by that as text. `source` is who asks, for the error."""
        j = None
        if isinstance(name, Hashable):
            j = self._places.get(name, self._places.get(str(name)))
        if j is None:
            hint = suggest(str(name), map(str, self.names))
            raise ValueError(f"{source}: the model has no variable {name!r}. {hint}")
        return j

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        return {key: j for keys in (map(str, self.names), self.names) for j, key in enumerate(keys)}

    def descendants(self, causes: Iterable[int]) -> list[int]:
        """Return the causes and all that they reach without a lag, in causal order."""
        reached = set(causes)
        for j in self.order:
            if not reached.isdisjoint(self.dynamics.parents_of(j)):
                reached.add(j)
        return [j for j in self.order if j in reached]

    def reached(self, causes: Iterable[int]) -> list[int]:
        """Return the causes and all that they reach at any lag, in causal order."""
        return self.dynamics.reached(causes)

    def read(self, X: Any, roles: RowRoles, needed: Iterable[int] | None = None) -> Table:
        """Return `X` as the equations read it, in an order that its rows' order has no part in.

        Columns are found by name, or in an array by place. Any but the `needed` may be absent.
        """
        if hasattr(X, "var_names"):
            X = X.to_df()
        if isinstance(X, pd.DataFrame):
            X = self._columns_by_name(X, range(len(self.variables)) if needed is None else needed)
        values, _ = as_floats(X)
        if values.shape[1] != len(self.variables) or not len(values):
            raise ValueError(
                f"X has {len(values)} rows and {values.shape[1]} columns. It needs a row or more, "
                f"and the model's {len(self.variables)} columns in their order."
            )
        refuse_cells(np.isinf(values), self.names, "infinite values", "Drop those rows.")
        for variable, column in zip(self.variables, values.T, strict=True):
            variable.refuse_impossible(column)
        table = Table.of(values, self.variables, self.align_roles(roles))
        table = table.in_content_order(self.order)
        return table.with_factors(np.zeros((len(table), self.loadings.shape[1])), self.hidden)

    def _columns_by_name(self, X: pd.DataFrame, needed: Iterable[int]) -> pd.DataFrame:
        """Return the model's columns in its order, with codes for text, and gaps if absent."""
        columns = {str(name): name for name in X.columns} | {name: name for name in X.columns}
        names = [columns.get(name, columns.get(str(name), name)) for name in self.names]
        absent = [repr(names[j]) for j in needed if names[j] not in columns]
        if absent:
            raise ValueError(f"X lacks the model's columns {some_of(absent)}. Add them.")
        X = X.loc[:, X.columns.isin(names)]
        if not X.columns.has_duplicates:
            X = X.reindex(columns=names)
        named = zip(names, self.variables, strict=True)
        return with_codes(X, {name: variable.labels for name, variable in named if variable.labels})
