"""Effects of and on variables with a few levels: one for each level, against a reference."""

import warnings
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._model.causal_model import CausalModel

from .slopes import Units


class Round(NamedTuple):
    """Each variable has one contrast as a cause and one event as an effect, so many need rounds."""

    units: list[Units]
    # Those whose contrast, or event, no earlier round had.
    causes: list[int]
    effects: set[Hashable]


def read_references(model: CausalModel, given: Any) -> dict[int, float]:
    """Return each levelled variable's reference, which is its first level unless it is given."""
    if not isinstance(given := {} if given is None else given, Mapping):
        raise ValueError(f"reference must be a dict such as {{'arm': 'placebo'}}, not {given!r}.")
    found = {j: own.categories[0] for j, own in enumerate(model.variables) if own.categories}
    for name, label in given.items():
        if (j := model.index(name, "reference")) not in found:
            raise ValueError(f"reference: {name!r} has no levels. Make it categorical or ordinal.")
        found[j] = model.variables[j].category(label)
    return found


def rounds(
    model: CausalModel, units: Sequence[Units], causes: Sequence[int], references: dict[int, float]
) -> Iterator[Round]:
    variables = model.variables
    contrasts = {
        j: [(k, own) for own in variables[j].categories if own != k] for j, k in references.items()
    }
    events = {j: own.categories for j, own in enumerate(variables) if own.kind == "categorical"}
    counts = (max(map(len, own.values()), default=1) for own in (contrasts, events))
    for a, b in product(*map(range, counts)):
        now = list(units)
        for j, own in contrasts.items():
            now[j] = replace(now[j], contrast=own[a % len(own)])
        for j, levels in events.items():
            now[j] = replace(now[j], event=levels[b % len(levels)])
        effects = {j for j in range(len(now)) if b < len(events.get(j, [0]))}
        fresh = [j for j in causes if a < len(contrasts.get(j, [0]))]
        fresh = [j for j in fresh if not b or effects.intersection(model.descendants([j])) - {j}]
        if fresh or not (a or b):
            yield Round(now, fresh, {variables[j].name for j in effects})


def with_levels(model: CausalModel, totals: pd.DataFrame, units: Sequence[Units]) -> pd.DataFrame:
    """Name what each row compares."""
    named = []
    for cause, effect in zip(totals.cause, totals.effect, strict=True):
        i, j = model.index(cause, "effects"), model.index(effect, "effects")
        compared = units[i].contrast if model.variables[i].categories else None
        reference, level = map(model.variables[i].label, compared) if compared else (None, None)
        event = units[j].event
        named.append((level, reference, None if event is None else model.variables[j].label(event)))
    columns = ["level", "reference", "effect_level"]
    return totals.join(pd.DataFrame(named, totals.index, columns, dtype=object))


def without_false_bounds(
    model: CausalModel, table: Table, totals: pd.DataFrame, units: Sequence[Units]
) -> pd.DataFrame:
    """Where an effect is 0 throughout one of two compared groups, their ratio has no bound.

    Of n zeros, at most 3 / n could as well have been the smallest other value (Hanley and
    Lippman-Hand, 1983), and values below a limit are at most that. This gives the other bound.
    """
    totals = totals.copy()
    for own in totals[
        totals.cause_scale.isin(("binary", "level")) & (totals.effect_scale == "log")
    ].itertuples():
        i, j = model.index(own.cause, "effects"), model.index(own.effect, "effects")
        cause, limit, seen = model.variables[i], model.variables[j].limit, table.observed[:, j]
        recorded = np.where(seen, table.values[:, j] * table.hidden_sizes[:, j], 0)
        known, contrast = seen | np.isfinite(table.ceilings[:, j]), units[i].contrast or ()
        groups = [recorded[known & (table.values[:, i] == level)] for level in contrast]
        if not all(map(len, groups)) or groups[0].any() == groups[1].any():
            continue
        empty = int(groups[0].any())
        most = limit or recorded[recorded > 0].min() * 3 / len(groups[empty])
        least, way = np.log(groups[1 - empty].mean() / most), 1 - 2 * empty
        found = [way * np.inf, *sorted([way * least, way * np.inf]), way * np.inf]
        totals.loc[own.Index, ["estimate", "low", "high", "standardised"]] = found
        none, some = (cause.label(contrast[k]) for k in (empty, 1 - empty))
        warnings.warn(
            f"{own.effect} is 0 in every row where {own.cause} is {none}, so the ratio has no "
            f"upper bound. Its mean goes from 0 there to {groups[1 - empty].mean():.2g} where "
            f"{own.cause} is {some}.",
            stacklevel=2,
        )
    return totals
