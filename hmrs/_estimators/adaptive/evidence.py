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
from hmrs._search.scores.forms.selection import EquationSelector

from .forms import Fit
from .hidden import FactorFinder
from .steps import DECISIVE_AGREEMENT, Answer


def weigh_evidence(
    answer: Answer, factors: FactorFinder, shown: np.ndarray | None = None
) -> dict[tuple[int, int], Evidence]:
    """Return the evidence for each edge. `shown` marks the pairs that a plain comparison directs.

    A direction that the fit favours is decided by an experiment as it stands. A collider must also
    survive one more hidden factor than was chosen. A shape must do so too, and since any misfit
    can pass for one, the equations at both ends must pass their checks. Neither counts
    where rows follow each other and no time was given.
    """
    fit, family = answer.fit, answer.fit.family
    targeted, edges = np.zeros((family.table.group_count, family.p), bool), fit.edges
    for j, own in enumerate(fit.equations):
        targeted[[*own.conditions.hard, *own.conditions.soft], j] = True
    by_prior = {edge for edge in edges if not family.constraints.allowed[edge[::-1]]}
    firm = by_prior | set(compress(edges, answer.agreement.round(6) >= DECISIVE_AGREEMENT))
    sources, sound = sources_of_direction(edges, firm, by_prior, targeted), _passes_checks(fit)

    p = family.table.p
    paths = Paths([[k for k in own if k < p] for own in fit.parents], fit.order)

    @cache
    def rival() -> EquationSelector | None:
        table = factors.with_one_more(family.table, sum(cause < p for cause, _ in edges))
        return None if table is None else replace(fit.task, table=table).family(family.style)

    def weighed(source: Evidence, cause: int, effect: int) -> Evidence:
        if cause >= p:
            return "time"
        if source != "prior" and shown is not None and shown[cause, effect]:
            return "experiment"
        ends = fit.equations[cause].conditions, fit.equations[effect].conditions
        # An equation that shifts freely in every condition takes up a nudge from either side.
        if (
            source == "experiment"
            and any(e.shifted for e in ends)
            and not any(e.hard for e in ends)
        ):
            source = "shape"
        if source not in ("collider", "shape"):
            return source
        if answer.serial or (source == "shape" and not (sound[cause] and sound[effect])):
            return "none"
        return (
            source
            if (own := rival()) is None or _survives(own, fit, paths, cause, effect)
            else "none"
        )

    return {edge: weighed(source, *edge) for edge, source in zip(edges, sources, strict=True)}


def _passes_checks(fit: Fit) -> np.ndarray:
    """Whether each equation passes the checks of variance, dependence and what is left over."""
    table, pairs = fit.family.table, zip(fit.equations, fit.residuals, strict=True)
    variables = pd.DataFrame([residual_statistics(own, table, left) for own, left in pairs])
    entangled = variables.index.isin(fit.entangled)
    return ~(is_uneven(variables) | is_dependent(variables) | entangled).to_numpy()


def _survives(rival: EquationSelector, fit: Fit, paths: Paths, cause: int, effect: int) -> bool:
    """Whether the edge still beats both its absence and its reverse, decisively."""
    theirs, mine = fit.specifications[cause].parents, fit.specifications[effect].parents
    others = tuple(k for k in mine if k != cause)

    def score(node: int, *parents: int) -> float:
        return rival.best(node, sorted(parents), keep_all=True).score

    # Where another path runs from the cause to the effect, the reverse would close a cycle.
    can_turn = set(others).isdisjoint(paths.descendants(cause))
    turned = max(score(cause, *theirs, effect) - score(cause, *theirs), 0) if can_turn else 0
    return (
        score(effect, *mine) - score(effect, *others) - turned
        >= DECISIVE_MARGIN * rival.table.design_effect
    )
