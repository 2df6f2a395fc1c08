"""What the estimator chose and assumed, in sentences."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from hmrs._wording import counted, some_of

VOTE_DOUBT = (
    "No single model fits the table, so its graph is a vote. Answers describe that graph, and "
    "may be far from what a real change would do."
)
_KIND_WORDS = {
    "signed": "signed, on their own scale",
    "binary": "binary",
    "count": "counts",
    "hurdle": "having true zeros (a hurdle)",
    "censored": "cut off at a detection limit",
}


def kind_notices(kinds: Mapping[Hashable, str]) -> list[str]:
    return [
        f"Columns taken as {words}: {some_of(named)}."
        for kind, words in _KIND_WORDS.items()
        if (named := [name for name, own in kinds.items() if own == kind])
    ]


def gap_notices(values: np.ndarray) -> list[str]:
    if not (gaps := np.count_nonzero(np.isnan(values))):
        return []
    return [
        f"The fit uses the {1 - gaps / values.size:.1%} of cells that exist, around "
        f"{counted(gaps, 'gap')}. It assumes that whether a cell is missing does not depend on "
        "the value that it would have had."
    ]


def target_notices(found: Mapping[Hashable, Sequence[Hashable]]) -> list[str]:
    named = [f"{some_of(columns)} in {label}" for label, columns in found.items() if columns]
    if not named:
        return []
    return [
        "These variables behave as if a condition had set them, whatever their parents: "
        f"{some_of(named, separator='; ')}. If you know the targets, give them."
    ]


def vote_notices(reason: str | None) -> list[str]:
    return [f"No single model fits, since {reason}. The graph is a vote."] if reason else []
