"""Searching a screen's graph among its coordinates, with what the rows and the contrasts add."""

from dataclasses import replace

import numpy as np

from hmrs._data.coordinates import Coordinates
from hmrs._data.knowledge import Constraints
from hmrs._pipeline.result import TINY_WEIGHT
from hmrs._pipeline.stages.experiments import Experiments
from hmrs._search.screens.contrasts import with_contrasts, without_contrasts
from hmrs._search.screens.graph import ScreenGraph, precedence, search_screen

from .within_conditions import Slopes


def search_coordinates(
    experiments: Experiments, prior: Constraints, row_slopes: Slopes, trusted: bool
) -> tuple[ScreenGraph, Slopes]:
    """Return the graph among the coordinates, and those of the rows' slopes that stand in it."""
    shifts, coordinates, feedback = (
        experiments.shifts,
        experiments.coordinates,
        experiments.feedback,
    )
    constraints, siblings = experiments.of_coordinates(prior), coordinates.siblings
    contrasted = experiments.few_valued[coordinates.owners] & ~shifts.targets
    offered = {
        edge: slope
        for edge, slope in row_slopes.items()
        if not contrasted[edge[0]]
        and (constraints.required[edge] or (trusted and not shifts.targets[edge[0]]))
    }
    # An experiment that moves a cause judges the edges that the rows offer. Other edges stand.
    standing = {edge: slope for edge, slope in offered.items() if not shifts.instrumented[edge[0]]}
    fixed_slopes, hints = np.zeros(siblings.shape), np.zeros(siblings.shape, bool)
    for edge, slope in offered.items():
        if edge in standing:
            fixed_slopes[edge] = slope.size or TINY_WEIGHT
        else:
            hints[edge] = not shifts.targets[edge[0]]
    if contrasted.any():
        before = constraints.precedes if feedback else precedence(shifts, shifts.clear, constraints)
        before = before | ((hints | (fixed_slopes != 0)) & contrasted)
        blocks = [coordinates.of_variable(j) for j in np.unique(coordinates.owners[contrasted])]
        ordered = replace(constraints, precedes=before)
        shifts, constraints = with_contrasts(shifts, experiments.means, ordered, blocks)
    graph = search_screen(shifts, constraints, feedback, fixed_slopes, hints, siblings)
    if siblings.any():
        required = constraints.required | _for_every_category(graph, coordinates)
        constraints = replace(constraints, required=required)
        graph = search_screen(shifts, constraints, feedback, fixed_slopes, hints, siblings)
    shifts = without_contrasts(graph.shifts)
    return replace(graph, shifts=shifts, reached=graph.reached[: len(shifts.hits)]), standing


def _for_every_category(graph: ScreenGraph, coordinates: Coordinates) -> np.ndarray:
    """A slope for one category of a variable calls for one for each, or the rest would read 0."""
    slopes = np.zeros_like(graph.edges)
    for effect, causes in enumerate(graph.causes):
        slopes[[t.candidate.cause for t in causes.terms if t.candidate.is_slope], effect] = True
    is_indicator = np.asarray(coordinates.siblings.any(axis=0))
    return coordinates.expand(coordinates.collapse(slopes)) & (is_indicator | is_indicator[:, None])
