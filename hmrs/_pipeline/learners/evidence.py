"""What each arrow rests on. One that rests on nothing sound is left undecided."""

from dataclasses import replace
from functools import cache
from itertools import compress

import numpy as np
import pandas as pd

from hmrs._checks.of_equations.dependence import is_dependent
from hmrs._checks.of_equations.residuals import residual_statistics
from hmrs._checks.of_equations.variance import is_uneven
from hmrs._graphs.evidence import Evidence, sources_of_direction
from hmrs._graphs.paths import Paths
from hmrs._model.structure import DECISIVE_MARGIN
from hmrs._pipeline.design import Design
from hmrs._pipeline.search import GraphFit, Pair
from hmrs._search.scores.forms.selection import EquationSelector

from .firmness import DECISIVE_AGREEMENT


def weigh_evidence(
    fit: GraphFit, agreement: np.ndarray, serial: bool, design: Design
) -> dict[Pair, Evidence]:
    """Return the evidence for each edge's direction.

    A direction that the fit favours is decided by an experiment as it stands. A collider must also
    survive one more hidden factor than was chosen. A shape must do so too, and since any misfit
    can pass for one, the equations at both ends must pass their checks. Neither counts where the
    residuals are `serial`.
    """
    selector, edges, p = fit.selector, fit.edges, fit.table.p
    targeted = np.zeros((fit.table.group_count, selector.p), bool)
    for j, equation in enumerate(fit.equations):
        targeted[[*equation.conditions.hard, *equation.conditions.soft], j] = True
    by_prior = {edge for edge in edges if not selector.constraints.allowed[edge[::-1]]}
    firm = by_prior | set(compress(edges, agreement.round(6) >= DECISIVE_AGREEMENT))
    sources = sources_of_direction(edges, firm, by_prior, targeted)
    passes_checks = _passes_checks(fit)
    paths = Paths([[k for k in parents if k < p] for parents in fit.parents], fit.order)

    @cache
    def with_one_more_factor() -> EquationSelector | None:
        assert design.factors
        table = design.factors.with_one_more(fit.table, sum(cause < p for cause, _ in edges))
        return (
            None if table is None else replace(fit.problem, table=table).selector(selector.options)
        )

    def weighed(source: Evidence, cause: int, effect: int) -> Evidence:
        if cause >= p:
            return "time"
        shifted = design.experiments and design.experiments.certain[cause, effect]
        if shifted and source != "prior":
            return "experiment"
        ends = fit.equations[cause].conditions, fit.equations[effect].conditions
        # An equation with an intercept in every condition takes up a shift from either side.
        either_side = any(end.shifted for end in ends) and not any(end.hard for end in ends)
        if source == "experiment" and either_side:
            source = "shape"
        if source not in ("collider", "shape"):
            return source
        if serial or (source == "shape" and not passes_checks[[cause, effect]].all()):
            return "none"
        rival = with_one_more_factor()
        return source if rival is None or _survives(rival, fit, paths, cause, effect) else "none"

    return {edge: weighed(source, *edge) for edge, source in zip(edges, sources, strict=True)}


def _passes_checks(fit: GraphFit) -> np.ndarray:
    """Whether each equation passes the checks of variance, dependence and what is left over."""
    statistics = pd.DataFrame(
        residual_statistics(equation, fit.table, residuals)
        for equation, residuals in zip(fit.equations, fit.residuals, strict=True)
    )
    correlated = statistics.index.isin(fit.correlated_residuals)
    return ~(is_uneven(statistics) | is_dependent(statistics) | correlated).to_numpy()


def _survives(
    rival: EquationSelector, fit: GraphFit, paths: Paths, cause: int, effect: int
) -> bool:
    """Whether the edge still beats both its absence and its reverse, decisively."""

    def gain(node: int, parents: tuple[int, ...], added: int) -> float:
        with_it = rival.best(node, sorted([*parents, added]), keep_all=True)
        return with_it.score - rival.best(node, sorted(parents), keep_all=True).score

    others = tuple(k for k in fit.specifications[effect].parents if k != cause)
    reverse_gain = 0.0
    # Where another path runs from the cause to the effect, the reverse would close a cycle.
    if set(others).isdisjoint(paths.descendants(cause)):
        reverse_gain = max(gain(cause, fit.specifications[cause].parents, effect), 0)
    return gain(effect, others, cause) - reverse_gain >= DECISIVE_MARGIN * rival.table.design_effect
