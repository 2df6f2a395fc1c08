"""What the labels of conditions say: which are controls, and which name a target."""

import re
from collections.abc import Hashable, Sequence

# What libraries add to a gene's name to number its guides, as in STAT1g2, STAT1_sg1 or STAT1-3.
_GUIDE = r"(?:[_.\- ]?(?:sg|g|guide)[_.\- ]?\d+|[_.\- ]\d+|[_.\- ](?:ko|kd))"
_REAGENT = re.compile(rf"(?:s[ghi][_.\-]?)?(.+?){_GUIDE}?", re.IGNORECASE)
_CONTROL = re.compile(
    r"(?:s[ghi][_.\-]?)?(?:(?:neg(?:ative)?.?)?(?:controls?|ctrl)|ntc?|non.?target(?:ing)?"
    r"(?:.?control)?|no.?target|scrambled?|safe.?harbou?r|untreated|unperturbed|observational|mock"
    rf"|vehicle|dmso|placebo|wt|wild.?type)(?:\d+|{_GUIDE})?",
    re.IGNORECASE,
)
_JOINS = r"\s*[+,;|&]\s*"


def is_usual_control(label: Hashable) -> bool:
    """Whether the label is a usual one for controls, such as NT, non-targeting or ctrl_2."""
    return isinstance(label, str) and all(map(_CONTROL.fullmatch, re.split(_JOINS, label.strip())))


def targets_named_by(
    labels: Sequence[Hashable], names: Sequence[Hashable]
) -> dict[Hashable, list[int]]:
    """Return the columns that each label names, as STAT1, sgSTAT1, STAT1_g2 or STAT1+JAK2 do.

    Only text counts, in its own case, since a batch's number or letter may be a column's by chance.
    """
    columns = {name: j for j, name in enumerate(names) if isinstance(name, str)}

    def named(text: str) -> list[int]:
        without_guide = re.sub(rf"{_GUIDE}$", "", text, flags=re.IGNORECASE)
        bare = found[1] if (found := _REAGENT.fullmatch(text)) else text
        return [columns[own] for own in (text, without_guide, bare) if own in columns][:1]

    return {
        label: named(label) or sorted({j for part in re.split(_JOINS, label) for j in named(part)})
        if isinstance(label, str)
        else []
        for label in labels
    }
