"""Gathering a run's stored results into one frame."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hmrs._storage.files import FORMAT_VERSION, read_record

from ..planning.plan import Fit, Method, Plan
from ..scoring.scores import DATA_SCORES, GRAPH_SCORES

CELL = ["protocol", "p", "d", "n"]
_ROW = [*CELL, "seed", "method", "status"]
SCORE_COLUMNS = [*_ROW, *GRAPH_SCORES, "seconds", *DATA_SCORES, "reason", "format_version"]
FIT_COLUMNS = [
    *(*_ROW, "tuned", "settings", "implementation", "peak_mb", "warnings"),
    *("data_file", "graph_file", "format_version"),
]
_COUNTS = ["shd", "shd_released", "order_errors", "sid", "parent_aid", "edges"]


@dataclass
class Results:
    """`rows` are the experiment's fits, and `seed42` those on the released code's draws."""

    plan: Plan
    rows: pd.DataFrame
    seed42: pd.DataFrame

    @property
    def methods(self) -> dict[str, Method]:
        return {method.name: method for method in self.plan.methods}

    def label(self, name: str) -> str:
        method = self.methods[name]
        tuned = method.search and any(cell.kind == "simulated" for cell in self.plan.cells)
        return f"{method.label} (tuned)" if tuned else method.label

    def cell_label(self, cell: tuple[Any, ...]) -> str:
        """Name a cell by its protocol, and by those sizes that vary within the run."""
        protocol, *sizes = cell
        real = {cell.protocol for cell in self.plan.cells if cell.kind == "real"}
        if protocol in real:
            return protocol
        simulated = [cell for cell in self.plan.cells if cell.kind == "simulated"]
        varying = [
            f"{axis}={size}"
            for axis, size in zip(CELL[1:], sizes, strict=True)
            if len({getattr(cell, axis) for cell in simulated}) > 1
        ]
        return ", ".join([protocol, *varying])


def collect(plan: Plan) -> Results:
    columns = list(dict.fromkeys(["kind", *SCORE_COLUMNS, *FIT_COLUMNS]))
    frame = pd.DataFrame(map(_row, plan.all_fits()), columns=columns)
    measures = ["precision", "recall", "f1", "skeleton_f1", "seconds", "peak_mb"]
    frame = frame.astype(dict.fromkeys(measures + _COUNTS, float))
    apart = frame.kind == "seed42"
    return Results(plan, frame[~apart].reset_index(drop=True), frame[apart].reset_index(drop=True))


def as_stored(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the columns of scores.csv, with counts as whole numbers."""
    return rows[SCORE_COLUMNS].astype(dict.fromkeys(_COUNTS, "Int64"))


def _row(fit: Fit) -> dict[str, Any]:
    record = read_record(Path(fit.graph_file))
    return {
        **{key: getattr(fit.cell, key) for key in ["kind", *CELL]},
        **{key: record.get(key) for key in ("status", "seconds", "peak_mb", "implementation")},
        **read_record(Path(fit.score_file)),
        "seed": fit.seed,
        "method": fit.method.name,
        "reason": " ".join(record["reason"].split()),
        "tuned": fit.tuning_file is not None,
        "settings": json.dumps(record["settings"]),
        "warnings": "\n".join(" ".join(text.split()) for text in record.get("warnings", [])),
        "data_file": fit.cell.data_file(fit.seed),
        "graph_file": fit.graph_file,
        "format_version": FORMAT_VERSION,
    }
