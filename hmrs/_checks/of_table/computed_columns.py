"""The check for a column that was computed from others: a sum, a product, a ratio or a share.

Each is a linear relation among suitable terms: the values, their logarithms, or the values
together with their products with one column.
"""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from hmrs._checks.check import CheckDefinition, Finding
from hmrs._notices import Message, Option
from hmrs._wording import some_of

from .linear_relations import Relation, linear_relations

# A formula that holds in so many rows is no accident.
_MOST_ROWS = 1000
# In a wider table, only each variable and its parents are searched.
_MOST_COLUMNS = 200
# The search for shares tries every pair, so it takes fewer columns and rows.
_MOST_FRACTION_COLUMNS, _FRACTION_ROWS = 40, 200
# Rows beyond those that any weights could fit.
_SPARE_ROWS = 8
# The totals of rounded shares vary by less than this fraction of what unrelated columns' would.
_CONSTANT_TOTAL = 0.02


def identity_check(
    values: np.ndarray, names: Sequence[Hashable], neighbourhoods: Sequence[Sequence[int]]
) -> Finding:
    """`neighbourhoods` lists each variable together with its parents."""
    values = _spread_rows(values, _MOST_ROWS)
    labels = [str(name) for name in names]
    formulas = _constant_total(values) or list(_identities(values, labels, neighbourhoods).values())
    if not formulas:
        return Finding(True, "No column is a sum, ratio or share of others.")
    detail = Message(
        f"Some columns follow from others by arithmetic: {some_of(formulas, 5, '; ')}. That is no "
        "causal relation, and it distorts the edges around it. Leave out one column of each "
        "formula with ",
        Option("exclude"),
        ". Shares of a whole stay dependent even then, so use the amounts behind them if you can.",
    )
    return Finding(False, detail)


def _spread_rows(values: np.ndarray, most: int) -> np.ndarray:
    return values[np.linspace(0, len(values) - 1, min(most, len(values))).astype(int)]


def _constant_total(values: np.ndarray) -> list[str]:
    """Shares of a whole, which may have more columns than a regression could take."""
    complete = values[np.isfinite(values).all(axis=1)]
    if len(complete) < _SPARE_ROWS or values.shape[1] < 2:
        return []
    peak = np.abs(complete).max()
    complete = complete / peak
    totals = complete.sum(axis=1)
    if totals.std() > _CONSTANT_TOTAL * np.sqrt(complete.var(axis=0).sum()):
        return []
    return [f"the rows sum to {_rounded(round(totals.mean(), 4) * peak)}"]


def _identities(
    values: np.ndarray, labels: list[str], neighbourhoods: Sequence[Sequence[int]]
) -> dict[frozenset[int], str]:
    """Return a formula for each set of columns that has one."""
    formulas: dict[frozenset[int], str] = {}
    with np.errstate(divide="ignore"):
        logs = np.log(np.abs(values))
    for terms, spell in ((values, _sum), (logs, _product)):
        for group, block in _groups(terms, neighbourhoods):
            for relation in linear_relations(block, even_rows=terms is values):
                text = spell(relation, [labels[j] for j in group])
                formulas.setdefault(frozenset(group[relation.terms].tolist()), text)
    # A column that is already explained would only give the same identity in other words.
    rest = np.setdiff1d(np.arange(len(labels)), [max(columns) for columns in formulas])
    if len(rest) <= _MOST_FRACTION_COLUMNS:
        for group, block in _groups(values[:, rest], []):
            formulas |= _fractions(_spread_rows(block, _FRACTION_ROWS), rest[group], labels)
    return formulas


def _groups(
    terms: np.ndarray, neighbourhoods: Sequence[Sequence[int]]
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield sets of columns to search, each with its complete rows."""
    present = np.isfinite(terms)
    together = np.empty(0, dtype=int)
    if terms.shape[1] <= _MOST_COLUMNS:
        fullest = np.argsort(-present.sum(axis=0), kind="stable")
        complete = np.logical_and.accumulate(present[:, fullest], axis=1).sum(axis=0)
        together = fullest[complete >= 2 * np.arange(1, len(fullest) + 1) + _SPARE_ROWS]
    searched = set(together.tolist())
    unsearched = [members for members in neighbourhoods if not searched.issuperset(members)]
    for members in [together, *unsearched]:
        group = np.array(sorted(members), dtype=int)
        if len(group) > 1:
            block = terms[:, group][present[:, group].all(axis=1)]
            if len(block) >= 2 * len(group) + _SPARE_ROWS:
                yield group, block


def _fractions(
    block: np.ndarray, columns: np.ndarray, labels: list[str]
) -> dict[frozenset[int], str]:
    """Find s = (a + ...) / (b + ...), as a relation among the other columns and s times them."""
    formulas: dict[frozenset[int], str] = {}
    if len(block) < 4 * len(columns) + _SPARE_ROWS or np.abs(block).max() > 1e100:
        return formulas
    for place in reversed(range(len(columns))):
        share, others = block[:, place], np.delete(block, place, axis=1)
        rest = np.delete(columns, place)
        terms = np.column_stack([others, others * share[:, None]])
        for relation in linear_relations(terms, even_rows=True):
            weights = np.zeros(terms.shape[1])
            weights[relation.terms] = relation.weights
            above, below = -weights[: len(rest)], weights[len(rest) :]
            used = frozenset([columns[place], *rest[(above != 0) | (below != 0)]])
            if len(used) < 3 or any(explained <= used for explained in formulas):
                continue
            if relation.constant == 0 and _reproduces(share, others @ above, others @ below):
                lead = below[np.flatnonzero(below)[0]]
                top, bottom = (
                    _bracketed(part / lead, [labels[j] for j in rest]) for part in (above, below)
                )
                formulas[used] = f"{labels[columns[place]]} = {top} / {bottom}"
    return formulas


def _reproduces(share: np.ndarray, top: np.ndarray, bottom: np.ndarray) -> bool:
    """A column that hardly varies, or is mostly zero, nearly fits such a relation by itself."""
    if np.mean(bottom != 0) < 0.9:
        return False
    errors = np.abs(share - top / np.where(bottom == 0, np.inf, bottom))
    return bool(np.quantile(errors, 0.9) < 0.05 * np.median(np.abs(share - np.median(share))))


def _sum(relation: Relation, labels: list[str]) -> str:
    names = [labels[j] for j in relation.terms]
    weights, constant = relation.weights, relation.constant
    positive = weights > 0
    if positive.all():
        return f"{_added(weights, names)} = {_rounded(-constant)}"
    # The total is the term whose sign no other shares.
    alone = [k for k in range(len(names)) if np.count_nonzero(positive == positive[k]) == 1]
    total = alone[-1] if alone else len(names) - 1
    parts = np.append(weights, constant) / -weights[total]
    parts[total] = 0
    return f"{names[total]} = {_added(parts, [*names, ''])}"


def _added(weights: np.ndarray, names: list[str]) -> str:
    text = ""
    for k in sorted(np.flatnonzero(weights), key=lambda k: weights[k] < 0):
        size = f"{abs(weights[k]):.4g}"
        term = names[k] if size == "1" and names[k] else f"{size} {names[k]}".rstrip()
        text += f" {'+' if weights[k] > 0 else '-'} {term}"
    return text.removeprefix(" +").strip()


def _bracketed(weights: np.ndarray, names: list[str]) -> str:
    text = _added(weights, names)
    return f"({text})" if np.count_nonzero(weights) > 1 else text


def _product(relation: Relation, labels: list[str]) -> str:
    *names, result = (labels[j] for j in relation.terms)
    factor = _rounded(np.exp(np.clip(-relation.constant, -700, 700)))
    above: list[str] = [] if factor == "1" else [factor]
    below: list[str] = []
    for name, power in zip(names, -relation.weights[:-1], strict=True):
        size = f"{abs(power):.3g}"
        (above if power > 0 else below).append(name if size == "1" else f"{name}^{size}")
    return f"{result} = {' / '.join([' * '.join(above) or '1', *below])}"


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):zg}"


CHECK = CheckDefinition(
    "No column computed from others",
    applies=lambda fit: True,
    run=lambda fit: identity_check(fit.sample.values, fit.names, fit.neighbourhoods),
    of_table=True,
)
