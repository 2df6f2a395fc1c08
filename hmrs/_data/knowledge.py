"""Prior knowledge about a graph: tiers, forbidden edges and required edges."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from graphlib import CycleError, TopologicalSorter
from numbers import Integral
from typing import Any

import numpy as np

from hmrs._wording import suggest


@dataclass(frozen=True)
class PriorKnowledge:
    """What is known before the fit. A variable is a column name or a column index.

    Where an integer is also a column's name, it means the name. A pattern with * or ? stands for
    all the columns that it matches.

    Parameters
    ----------
    tiers : list of lists of variables
        Earliest first. No variable causes one in an earlier tier, directly or through others.
        Variables in no tier are free.
    forbidden, required : list of (cause, effect)
        Edges that the graph must not have, and edges that it must have.

    Examples
    --------
    The dose comes first, and the heart does not act on the liver:

    >>> from hmrs import PriorKnowledge
    >>> prior = PriorKnowledge(tiers=[["dose"], ["heart", "liver"]], forbidden=[("heart", "liver")])

    An estimator takes it as `prior_knowledge`:

    >>> from hmrs import RefinedHMRS, simulate
    >>> X = simulate(p=4, d=1, n=200, seed=0).X
    >>> fit = RefinedHMRS(prior_knowledge=PriorKnowledge(required=[(0, 1)])).fit(X)
    >>> bool(fit.adjacency_[0, 1])
    True
    """

    tiers: Sequence[Sequence[Hashable]] = ()
    forbidden: Sequence[Sequence[Hashable]] = ()
    required: Sequence[Sequence[Hashable]] = ()


@dataclass(frozen=True)
class Constraints:
    """Consistent knowledge as (p, p) boolean matrices, indexed [cause, effect]."""

    allowed: np.ndarray
    required: np.ndarray
    precedes: np.ndarray  # i must come before j in the causal order; not transitively closed
    # What is ruled out at any lag too. The reverse of a required edge is not.
    forbidden: np.ndarray | None = None

    @classmethod
    def none(cls, p: int) -> "Constraints":
        """The empty matrices are one, which for a wide table saves much time and memory."""
        empty = np.zeros((p, p), bool)
        return cls(~np.eye(p, dtype=bool), empty, empty, empty)

    def take(self, columns: np.ndarray) -> "Constraints":
        p = len(self.allowed)
        if self.forbidden is self.required and np.count_nonzero(self.allowed) == p * (p - 1):
            return self if len(columns) == p else Constraints.none(len(columns))
        both = np.ix_(columns, columns)
        forbidden = None if self.forbidden is None else self.forbidden[both]
        return Constraints(self.allowed[both], self.required[both], self.precedes[both], forbidden)


def resolve_knowledge(
    knowledge: PriorKnowledge | Mapping[str, Any] | None, names: Sequence[Hashable]
) -> Constraints:
    """Apply knowledge to a table's columns. Contradictions raise ValueError."""
    if knowledge is None:
        return Constraints.none(len(names))
    knowledge = _as_knowledge(knowledge)
    columns = {name: index for index, name in enumerate(names)}
    forbidden = _edge_matrix(knowledge.forbidden, "forbidden", columns)
    required = _edge_matrix(knowledge.required, "required", columns)
    earlier = _tier_matrix(knowledge.tiers, columns)
    for clash, reason in (
        (forbidden, "is also forbidden"),
        (earlier.T, "runs from a later tier to an earlier one"),
    ):
        if (required & clash).any():
            cause, effect = np.argwhere(required & clash)[0]
            raise ValueError(
                f"Contradictory prior knowledge: the required edge {names[cause]!r} -> "
                f"{names[effect]!r} {reason}. Remove one of the two statements."
            )
    precedes = earlier | required
    if required.any():
        _refuse_cycle(precedes, names)
    allowed = ~(forbidden | earlier.T | required.T)
    np.fill_diagonal(allowed, False)
    return Constraints(allowed, required, precedes, forbidden | earlier.T)


def _as_knowledge(knowledge: Any) -> PriorKnowledge:
    if isinstance(knowledge, PriorKnowledge):
        return knowledge
    keys = [field.name for field in fields(PriorKnowledge)]
    if isinstance(knowledge, Mapping) and set(knowledge) <= set(keys):
        return PriorKnowledge(**knowledge)
    raise ValueError(
        f"prior_knowledge must be a PriorKnowledge or a dict with keys among {keys}, "
        f"not {knowledge!r}."
    )


def _as_list(items: Any, expected: str) -> list[Any]:
    if isinstance(items, Iterator):
        raise ValueError(
            f"Prior knowledge has an iterator where {expected} belongs, and one fit would use it "
            "up. Wrap it in list()."
        )
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise ValueError(f"Prior knowledge has {items!r} where {expected} belongs.")
    return list(items)


def column_index(
    variable: Any, columns: Mapping[Hashable, int], source: str = "Prior knowledge"
) -> int:
    if isinstance(variable, Hashable) and not isinstance(variable, bool):
        if variable in columns:
            return columns[variable]
        if isinstance(variable, Integral) and 0 <= int(variable) < len(columns):
            return int(variable)
    hint = suggest(str(variable), map(str, columns))
    raise ValueError(
        f"{source} names {variable!r}, which is none of the {len(columns)} columns. {hint}"
    )


def matching_names(pattern: str, names: Iterable[str]) -> list[str]:
    """Match * and ?, in any case. Brackets stay literal, since they hold units in many names."""
    if not re.search(r"[*?]", pattern):
        return []
    regular = re.sub(r"(\\\*)+", ".*", re.escape(pattern)).replace(r"\?", ".")
    return list(filter(re.compile(regular, re.IGNORECASE).fullmatch, names))


def _column_indices(variable: Any, columns: Mapping[Hashable, int]) -> list[int]:
    if isinstance(variable, str) and variable not in columns:
        texts = (name for name in columns if isinstance(name, str))
        matches = matching_names(variable, texts)
        if matches:
            return [columns[name] for name in matches]
    return [column_index(variable, columns)]


def _edge_matrix(edges: Any, kind: str, columns: Mapping[Hashable, int]) -> np.ndarray:
    matrix = np.zeros((len(columns), len(columns)), dtype=bool)
    for edge in _as_list(edges, f"a list of {kind} edges"):
        ends = _as_list(edge, "a (cause, effect) pair")
        if len(ends) != 2:
            raise ValueError(f"The {kind} edge {edge!r} must be a (cause, effect) pair.")
        causes, effects = (_column_indices(end, columns) for end in ends)
        if set(causes) & set(effects) and kind == "required":
            raise ValueError(f"The required edge {edge!r} joins a variable to itself. Remove it.")
        pairs: np.ndarray = np.ones((len(causes), len(effects)), bool)
        if pairs.size > 1:
            # A pattern on both sides does not forbid a variable its own past.
            pairs = np.not_equal.outer(causes, effects)
        matrix[np.ix_(causes, effects)] |= pairs
    return matrix


def _tier_matrix(tiers: Any, columns: Mapping[Hashable, int]) -> np.ndarray:
    rank = np.full(len(columns), -1)
    for number, tier in enumerate(_as_list(tiers, "a list of tiers")):
        for variable in _as_list(tier, "a tier (a list of variables)"):
            index = _column_indices(variable, columns)
            if not np.isin(rank[index], (-1, number)).all():
                raise ValueError(
                    f"Contradictory prior knowledge: {variable!r} is in two tiers. Keep it in one."
                )
            rank[index] = number
    return (rank[:, None] >= 0) & (rank[:, None] < rank)


def _refuse_cycle(precedes: np.ndarray, names: Sequence[Hashable]) -> None:
    before = {j: np.flatnonzero(precedes[:, j]).tolist() for j in range(len(names))}
    try:
        TopologicalSorter(before).prepare()
    except CycleError as error:
        cycle = " -> ".join(repr(names[j]) for j in error.args[1])
        raise ValueError(
            f"Contradictory prior knowledge: the required edges and tiers form the cycle {cycle}. "
            "Remove one of its steps."
        ) from None
