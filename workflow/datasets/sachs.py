"""Flow cytometry of 11 signalling proteins, under nine conditions."""

from pathlib import Path

import numpy as np
import pandas as pd

from .public_data import PublicFile
from .source import PublicTable, Reading, on_github

_CREDIT = "Sachs, Perez, Pe'er, Lauffenburger and Nolan, Science 308, 2005 (copy under CC0)"
_FILE = PublicFile(
    "sachs/sachs.2005.continuous.txt",
    on_github(
        "cmu-phil/example-causal-datasets",
        "a23adc349a23fc34d258193b45c60522ca6355b4",
        "real/sachs/data/sachs.2005.continuous.txt",
    ),
    "a488589b0f021b2a261ff2c696a908c6823051b0d98693e0fa0e78bb12097063",
)
# The 17-edge consensus network, as listed by GraN-DAG.
GRAPH = {
    "raf": ["mek"],
    "mek": ["erk"],
    "erk": ["akt"],
    "plc": ["pip2", "pip3"],
    "pip3": ["pip2"],
    "pka": ["raf", "mek", "erk", "akt", "p38", "jnk"],
    "pkc": ["raf", "mek", "pka", "p38", "jnk"],
}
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


def _with_conditions(path: Path) -> Reading:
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


TABLES = {
    _FILE.place: PublicTable((_FILE,), _CREDIT, "development", GRAPH),
    "sachs/conditions": PublicTable(
        (_FILE,), _CREDIT, "development", GRAPH, _with_conditions, in_means=False
    ),
}
