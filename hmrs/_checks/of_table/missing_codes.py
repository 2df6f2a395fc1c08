"""The check for codes, such as 999, that stand for a missing value."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from hmrs._checks.check import CheckDefinition, Finding
from hmrs._families.ties import PILE
from hmrs._notices import Message, Option
from hmrs._wording import counted, some_of

_CODE = re.compile(r"-?(9+\.9+|9{2,}[78]?|9[78]|8{2,}|7{2,}|6{3,})|-[1789]")
# Surveys use up to three, as in 97, 98 and 99.
_MOST_CODES = 3


def code_check(values: np.ndarray, names: Sequence[Hashable]) -> Finding:
    suspects = [
        (name, code, count)
        for name, column in zip(names, values.T, strict=True)
        for code, count in _codes(column[np.isfinite(column)])
    ]
    if not suspects:
        return Finding(True, "No column has a stray value such as 999 or -1.")
    cells = some_of(f"{code} in {name} ({counted(count, 'row')})" for name, code, count in suspects)
    codes = [f"{name}={code}" for name, code, _ in suspects]
    detail = Message(
        "These values stand apart from their columns and look like codes for a missing value: "
        f"{cells}. They were fitted as numbers. If they are codes, add ",
        Option("missing", codes),
        ".",
    )
    return Finding(False, detail)


def _codes(column: np.ndarray) -> list[tuple[str, int]]:
    if not len(column) or not any(map(_looks_like_code, (column.min(), column.max()))):
        return []
    distinct, counts = np.unique(column, return_counts=True)
    return _codes_at_end(distinct, counts) + _codes_at_end(distinct[::-1], counts[::-1])


def _codes_at_end(distinct: np.ndarray, counts: np.ndarray) -> list[tuple[str, int]]:
    """Return the first few values, if they look like codes and stand apart from the rest."""
    for cut in range(1, min(_MOST_CODES, len(distinct) - 2) + 1):
        code, rows, rest = distinct[cut - 1], counts[:cut].sum(), distinct[cut:]
        # A code is large and positive, or negative: 99 is no code at the foot of a column.
        if not _looks_like_code(code) or (code > 0) != (code > rest[0]):
            break
        ordinary = [value for value in rest[-_MOST_CODES:] if not _looks_like_code(value)]
        far_end = ordinary[-1] if ordinary else rest[-1]
        far = abs(code - rest[0]) > abs(far_end - rest[0]) and (rows > 1 or abs(code) > 100)
        piled = len(rest) > 10 and rows >= PILE * counts[cut : cut + PILE].max()
        only_negative = code < 0 < rest[0] and len(rest) > 10 and rows > 1
        if far or piled or only_negative:
            return [(f"{distinct[k]:.12g}", int(counts[k])) for k in range(cut)]
    return []


def _looks_like_code(value: float) -> bool:
    return bool(_CODE.fullmatch(f"{value:.12g}"))


CHECK = CheckDefinition(
    "No codes for missing values",
    applies=lambda fit: True,
    run=lambda fit: code_check(fit.sample.values, fit.names),
    of_table=True,
)
