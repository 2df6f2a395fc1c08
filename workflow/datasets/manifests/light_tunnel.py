"""The tunnel's reference and six experiments, each of which moves the range of one colour."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..reading import Reading

_COLUMNS = sorted(
    [
        *("red", "green", "blue", "current"),
        *(f"{kind}_{place}" for kind in ("ir", "vis") for place in (1, 2, 3)),
        *(f"{kind}_{place}" for kind in ("pol", "angle") for place in (1, 2)),
        *(f"l_{place}{lamp}" for place in (1, 2, 3) for lamp in (1, 2)),
    ]
)
# In the order of the manifest's files, after the reference.
_MOVED = ("red", "red", "green", "green", "blue", "blue")


def with_conditions(*paths: Path) -> Reading:
    parts = [pd.read_csv(path, usecols=_COLUMNS)[_COLUMNS] for path in paths]
    return Reading(
        pd.concat(parts, ignore_index=True),
        conditions=np.repeat(np.arange(len(parts)), list(map(len, parts))),
        targets={number: [colour] for number, colour in enumerate(_MOVED, start=1)},
    )
