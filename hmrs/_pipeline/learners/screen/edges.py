"""The edges between a screen's variables, each with how firm it is and what directs it."""

from dataclasses import replace

import numpy as np

from hmrs._data.coordinates import Coordinates
from hmrs._model.structure import Edge
from hmrs._pipeline.learners.firmness import firmness
from hmrs._pipeline.search import Pair
from hmrs._search.screens.graph import ScreenGraph
from hmrs._search.screens.parents import SelectedTerm
from hmrs._search.screens.shifts import Shifts

from .within_conditions import Slopes


def edges_of(graph: ScreenGraph, standing: Slopes, coordinates: Coordinates) -> list[Edge]:
    """Return the edges by node. `standing` are the slopes that come from the rows."""
    by_pair: dict[Pair, list[Edge]] = {}
    for edge in _between_coordinates(graph, standing):
        cause, effect = coordinates.owners[[edge.cause, edge.effect]].tolist()
        by_pair.setdefault((cause, effect), []).append(replace(edge, cause=cause, effect=effect))
    return [_merged(parallel) for parallel in by_pair.values()]


def _between_coordinates(graph: ScreenGraph, standing: Slopes) -> list[Edge]:
    edges = [
        Edge(*edge, slope.size, None, "none", _rounded_firmness(slope.gain), 0.5)
        for edge, slope in standing.items()
    ]
    for effect, causes in enumerate(graph.causes):
        for cause in {term.candidate.cause for term in causes.terms}:
            terms = [term for term in causes.terms if term.candidate.cause == cause]
            edges.append(_edge(graph.shifts, cause, effect, terms))
    return edges


def _edge(shifts: Shifts, cause: int, effect: int, terms: list[SelectedTerm]) -> Edge:
    """Its weight is its slope or, without one, the largest of its direct shifts."""
    main = max(terms, key=lambda term: (term.candidate.is_slope, abs(term.weight)))
    hits, support = shifts.hits, _rounded_firmness(max(term.gain for term in terms))
    tried = list(main.candidate.conditions) or np.flatnonzero(hits[:, cause])
    partners = hits[tried].all(axis=0) & (np.arange(hits.shape[1]) != cause)
    # A partner in all these experiments may be the cause, unless others show what it does.
    tried_apart = np.delete(hits, tried, axis=0).any(axis=0) & main.candidate.is_slope
    if not len(tried) or (partners & ~tried_apart).any():
        return Edge(cause, effect, main.weight, None, "none", support, 0.5)
    agreement = _rounded_firmness(max(term.targeted_gain for term in terms))
    return Edge(cause, effect, main.weight, None, "experiment", support, agreement)


def _merged(parallel: list[Edge]) -> Edge:
    """Of the edges between two variables' indicators, take the firmest, with the largest weight."""
    firmest = max(parallel, key=lambda edge: (edge.support, edge.agreement))
    return replace(firmest, weight=max((edge.weight for edge in parallel), key=abs))


def _rounded_firmness(gain: float) -> float:
    return round(float(firmness(gain)), 6)
