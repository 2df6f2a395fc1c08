"""The nine conditions, which the file does not label."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..reading import Reading

# In the order of the file: each condition's rows, and the nominal target of its reagent.
_CONDITIONS = {
    "cd3cd28": (853, None),
    "icam2": (902, None),
    "aktinhib": (911, "akt"),
    "g0076": (723, "pkc"),
    "psitect": (810, "pip2"),
    "u0126": (799, "mek"),
    "ly": (848, "pip3"),
    "pma": (913, "pkc"),
    "b2camp": (707, "pka"),
}


def with_conditions(path: Path) -> Reading:
    sizes, targets = zip(*_CONDITIONS.values(), strict=True)
    return Reading(
        pd.read_csv(path, sep="\t").sort_index(axis="columns"),
        conditions=np.repeat(np.arange(len(sizes)), sizes),
        targets={number: [target] for number, target in enumerate(targets) if target},
        notices=[
            "The targets are nominal: most reagents change a protein's activity, not its level.",
            "In the source, raf and mek under ly repeat the first 848 rows under aktinhib.",
        ],
    )
