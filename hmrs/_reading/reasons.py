"""Why a column is left out. A reason is a notice whose text follows the column's name."""

from collections import defaultdict
from collections.abc import Mapping

from hmrs._notices import Notice
from hmrs._wording import counted, some_of

Reasons = dict[str, Notice]

# An intercept, a slope and a spread take three values. With fewer, columns agree by chance.
FEWEST_NONZERO = 3

NOT_SELECTED = Notice("not_selected", "not selected")
NOT_VARIABLE = Notice("not_variable", "not among the most variable")
RARE = Notice("rare", f"non-zero in at most {FEWEST_NONZERO - 1} rows, too few to fit")
ANNOTATION = Notice("annotation", "an annotation")
INDEX = Notice("index", "an index")
IDENTIFIER = Notice("identifier", "an identifier")
DATES = Notice("dates", "dates")
CATEGORIES = Notice("categories", "categories")
TEXT = Notice("text", "text")
EMPTY = Notice("empty", "empty")
# The code of a column with more gaps than `max_missing` allows. Its text gives their share.
PATCHY = "patchy"

_KEPT_IF_NAMED = {
    PATCHY,
    *(reason.code for reason in (NOT_SELECTED, NOT_VARIABLE, RARE, ANNOTATION, INDEX, IDENTIFIER)),
}


def is_kept_if_named(reason: str) -> bool:
    """Say whether naming the column in `columns` overrules the reason. A constant stays useless."""
    return isinstance(reason, Notice) and reason.code in _KEPT_IF_NAMED


def left_out_notices(left_out: Mapping[str, Notice]) -> list[Notice]:
    """Give one notice for each sort of reason. The cut to the most variable has its own."""
    by_code: dict[str, list[str]] = defaultdict(list)
    for name, reason in left_out.items():
        if reason not in (NOT_VARIABLE, RARE):
            by_code[reason.code].append(f"{name!r} ({reason})")
    texts = [
        f"Left out {counted(len(columns), 'column')}: {some_of(columns, 12)}."
        for columns in by_code.values()
    ]
    rare = [repr(name) for name, reason in left_out.items() if reason == RARE]
    if rare:
        texts.append(f"Left out {counted(len(rare), 'column')}, {RARE}: {some_of(rare)}.")
    return [Notice("left_out", text) for text in texts]
