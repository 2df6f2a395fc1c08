"""The light tunnel of the Causal Chambers, from `lt_interventions_standard_v1`."""

from pathlib import Path

import numpy as np
import pandas as pd

from .public_data import PublicFile
from .source import UNCHECKED_COPY, PublicTable, Reading, on_github

_CREDIT = (
    f"Gamella, Peters and Bühlmann, Nature Machine Intelligence, 2025 (CC BY 4.0); {UNCHECKED_COPY}"
)
_CHECKSUMS = {
    "reference": "dabfabf99e7919941a761335c813063b243f35e0302eb53cfdf69d7c9368719f",
    "red_mid": "8d392b02fd9366a6710a441fe75b15eed670d2c3d3ba32f00d693064eff962a7",
    "red_strong": "622cf3a6f45ea7e766702b3c1c71f0bc61b49d20c399cfe8b7a04701e7d9758e",
    "green_mid": "f9b06d128f6750be65f6f4f3f89989c158b38737dff20e32a6b47d38a0ba4c1e",
    "green_strong": "e7eeeb4bc3f0535e5dcab2844a00ae29cf43ac19f2efb736dce9e314a990a2eb",
    "blue_mid": "7ba45fa8234a2e7ac4598d9328be4f2ff42648402aba94f4d9edc1e5ae243532",
    "blue_strong": "c450b6a2b929c1cfaabed8738e22110e8752cccba41628e62f146456eb22ed5e",
}
_FILES = tuple(
    PublicFile(
        f"light_tunnel/uniform_{experiment}.csv",
        on_github(
            "lkania/Causal-Regularization",
            "4bcfdaec3246dbed90f19b22012a5f274b09d3b7",
            f"experiments/chamber/data/uniform_{experiment}.csv",
        ),
        checksum,
    )
    for experiment, checksum in _CHECKSUMS.items()
)
_SENSORS = [f"{kind}_{place}" for kind in ("ir", "vis") for place in (1, 2, 3)]
# The authors' graph, from their causalchamber package. This one leaves out the polarisers'
# positions, which are signed, and so has them as hidden causes.
GRAPH = {
    **{colour: ["current", *_SENSORS] for colour in ("red", "green", "blue")},
    **{f"l_{k}{lamp}": [f"ir_{k}", f"vis_{k}"] for k in (1, 2, 3) for lamp in (1, 2)},
    "angle_1": [],
    "angle_2": [],
}
_WHOLE_GRAPH = GRAPH | {f"pol_{k}": ["ir_3", "vis_3", f"angle_{k}"] for k in (1, 2)}


def _with_conditions(*paths: Path) -> Reading:
    """Stack the reference and six experiments, each of which moves the range of one colour."""
    columns = sorted({*_WHOLE_GRAPH, "current", *_SENSORS})
    parts = [pd.read_csv(path, usecols=columns)[columns] for path in paths]
    moved = [experiment.partition("_")[0] for experiment in _CHECKSUMS]
    return Reading(
        pd.concat(parts, ignore_index=True),
        conditions=np.repeat(np.arange(len(parts)), list(map(len, parts))),
        targets={number: [colour] for number, colour in enumerate(moved) if number},
    )


TABLES = {
    _FILES[0].place: PublicTable(_FILES[:1], _CREDIT, "development", GRAPH),
    "light_tunnel/conditions": PublicTable(
        _FILES, _CREDIT, "development", _WHOLE_GRAPH, _with_conditions, in_means=False
    ),
}
