"""Gathering a run's stored results into one frame."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from hmrs._storage.files import FORMAT_VERSION, read_record

from ..planning.jobs import merged_file
from ..planning.plan import Cell, Fit, Method, Plan
from ..scoring.columns import CELL, DATA_SET, FIT_COLUMNS, score_columns
from ..scoring.metrics import METRICS
from ..scoring.outside import metrics_of
from .real_groups import MODEL_LABELLED, marked, truth_by

SCORE_COLUMNS = score_columns(METRICS)
_COLUMNS = list(dict.fromkeys(["kind", *SCORE_COLUMNS, *FIT_COLUMNS]))
_COUNTS = [name for name, metric in METRICS.items() if metric.is_count]
# Ends the name of the part of a group of data on which every method ran.
SHARED = "that all methods share"


@dataclass
class Results:
    """`rows` are the experiment's fits. The others are in no mean: `seed42` are those on the
    released code's draws, and `subsamples` those on halves of real tables.
    """

    plan: Plan
    rows: pd.DataFrame
    seed42: pd.DataFrame
    subsamples: pd.DataFrame

    @property
    def methods(self) -> dict[str, Method]:
        return {method.name: method for method in self.plan.methods}

    def on(self, wanted: Callable[[Cell], bool]) -> "Results":
        """Return the results on some of the cells, with the methods that ran there."""
        cells = list(filter(wanted, self.plan.cells))
        methods = [method for method in self.plan.methods if any(map(method.runs_on, cells))]
        names = [cell.protocol for cell in cells]
        parts = self.rows, self.seed42, self.subsamples
        return Results(
            replace(self.plan, cells=cells, methods=methods),
            *(rows[rows.protocol.isin(names)].reset_index(drop=True) for rows in parts),
        )

    def label(self, name: str) -> str:
        method = self.methods[name]
        tuned = method.search and any(cell.kind == "simulated" for cell in self.plan.cells)
        return f"{method.label} (tuned)" if tuned else method.label

    def is_oracle(self, names: pd.Series) -> pd.Series:
        return names.isin([method.name for method in self.plan.methods if method.oracle])

    def marked(self, protocol: str) -> str:
        """Return the name of some data, which says so if their truth is model-labelled."""
        sources = {cell.protocol: cell.source for cell in self.plan.cells}
        return marked(protocol, sources[protocol])

    def cell_label(self, cell: tuple[Any, ...]) -> str:
        """Name a cell by its protocol, and by those sizes that vary within the run."""
        protocol, *sizes = cell
        sources = {cell.protocol: cell.source for cell in self.plan.cells if cell.kind == "real"}
        if protocol in sources:
            source = sources[protocol]
            remarks = [source["role"], MODEL_LABELLED if source.get("model_labelled") else ""]
            return f"{protocol} ({', '.join(filter(None, remarks))})" if any(remarks) else protocol
        simulated = [cell for cell in self.plan.cells if cell.kind == "simulated"]
        varying = [
            f"{axis}={size}"
            for axis, size in zip(CELL[1:], sizes, strict=True)
            if len({getattr(cell, axis) for cell in simulated}) > 1
        ]
        return ", ".join([protocol, *varying])


def collect(plan: Plan) -> Results:
    rows = list(map(_row, plan.all_fits()))
    if plan.merged:
        rows = _in_order(plan.reported(), rows + _merged_rows(plan))
    frame = pd.DataFrame(map(_with_metric_errors, rows), columns=_columns(plan))
    return as_results(plan.reported(), frame)


def _merged_rows(plan: Plan) -> list[dict[str, Any]]:
    """A reference does not say which rows were tuned, but its configuration does."""
    tuned = [method.name for method in plan.merged_methods if method.search]
    return [
        {"tuned": row["kind"] == "simulated" and row["method"] in tuned} | row
        for row in read_record(Path(merged_file(plan)))["rows"]
    ]


def _in_order(plan: Plan, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    cells = {
        cell.data_set(seed)[:-1]: place for place, cell in enumerate(plan.cells) for seed in (1, 0)
    }
    methods = {method.name: place for place, method in enumerate(plan.methods)}
    return sorted(
        rows,
        key=lambda row: (cells[*(row[key] for key in CELL)], row["seed"], methods[row["method"]]),
    )


def _with_metric_errors(row: dict[str, Any]) -> dict[str, Any]:
    """The fit itself succeeded, so its row keeps its status and its other scores."""
    errors = [" ".join(text.split()) for text in row.get("metric_errors", [])]
    if not errors:
        return row
    warnings = [*row["warnings"].splitlines(), *(f"MetricError: {text}" for text in errors)]
    return row | {"reason": " ".join(errors), "warnings": "\n".join(dict.fromkeys(warnings))}


def as_results(plan: Plan, frame: pd.DataFrame) -> Results:
    numbers = [*metrics_of(plan), "peak_mb"]
    frame = frame.reindex(columns=_columns(plan)).astype(dict.fromkeys(numbers, float))
    labellers = {cell.protocol: truth_by(cell.source) for cell in plan.cells}
    frame["truth_by"] = frame.protocol.map(labellers)
    seed42, halves = frame.kind == "seed42", (frame.kind == "real") & (frame.seed > 0)
    parts = (frame[chosen].reset_index(drop=True) for chosen in (~seed42 & ~halves, seed42, halves))
    return Results(plan, *parts)


def as_stored(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the columns of scores.csv, with counts as whole numbers."""
    outside = [name for name in rows if name not in _COLUMNS]
    return rows[SCORE_COLUMNS + outside].astype(dict.fromkeys(_COUNTS, "Int64"))


def _columns(plan: Plan) -> list[str]:
    return _COLUMNS + [metric.name for metric in plan.metrics]


def _row(fit: Fit) -> dict[str, Any]:
    record = read_record(Path(fit.graph_file))
    return {
        **dict(zip(DATA_SET, fit.cell.data_set(fit.seed), strict=True)),
        "kind": fit.cell.kind,
        **{key: record.get(key) for key in ("status", "seconds", "peak_mb", "implementation")},
        **read_record(Path(fit.score_file)),
        "method": fit.method.name,
        "reason": " ".join(record["reason"].split()),
        "tuned": fit.tuning_file is not None,
        "settings": json.dumps(record["settings"]),
        "warnings": "\n".join(" ".join(text.split()) for text in record.get("warnings", [])),
        "prepared": "; ".join(record.get("prepared", [])),
        "role": fit.cell.source.get("role", ""),
        "data_file": fit.cell.data_file(fit.seed),
        "graph_file": fit.graph_file,
        "format_version": FORMAT_VERSION,
    }
