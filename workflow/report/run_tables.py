"""The tables that say how a run went: its methods, data, settings, failures and warnings."""

import shlex
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hmrs._reporting.exhibits import Table
from hmrs._storage.files import read_record

from ..planning.plan import Cell, Method
from .collect import CELL, Results
from .metrics import chosen_score
from .real_groups import truth_by
from .tables import tuning_note


def preparation_table(results: Results) -> Table:
    rows = results.rows.assign(prepared=_as_text(results.rows.prepared)).query("prepared != ''")
    steps = rows.assign(step=rows.prepared.str.split("; ")).explode("step")
    methods = steps.groupby(["protocol", "step"], sort=False).method.unique()
    display = pd.DataFrame(
        [(results.marked(data), step, ", ".join(names)) for (data, step), names in methods.items()],
        columns=["Data", "Preparation", "Methods"],
    )
    note = (
        "A method gets zeros, gaps, signed columns, conditions, targets, sizes and times only "
        "if it declares that it takes them. The others got what a careful user would give them. A "
        "dropped column has no edges, so its true edges count as missed."
    )
    return Table("preparation", "Tables that were prepared for a method", display, note)


def tuning_table(results: Results) -> Table:
    score, rows = chosen_score(results), []
    for cell, method in product(results.plan.cells, results.plan.methods):
        file = results.plan.tuning_file(cell, method)
        # A merged method was tuned in another run.
        if not (file and Path(file).is_file()):
            continue
        record = read_record(Path(file))
        mean = np.nan if record["score"] is None else round(record["score"], score.digits)
        rows.append(
            {key: getattr(cell, key) for key in CELL}
            | {
                "method": method.name,
                "chosen": _settings_text(record["chosen"] or {}) or "none: every fit failed",
                f"tuning_{score.name}": mean,
                "candidates": len(record["trials"]),
                "failed_fits": sum(trial["failures"] for trial in record["trials"]),
                "seconds": round(record["total_seconds"], 2),
            }
        )
    note = tuning_note(results)
    return Table("tuning", "Chosen settings", pd.DataFrame(rows), note, label_columns=5)


def failure_table(results: Results) -> Table:
    rows = pd.concat(filter(len, [results.rows, results.seed42, results.subsamples]))
    groups = rows[rows.status != "ok"].groupby([*CELL, "method", "status", "reason"], sort=False)
    failures = groups.seed.agg(fits="size", seeds=lambda seeds: " ".join(map(str, seeds)))
    note = "These fits have no scores, and are in no mean."
    return Table("failures", "Fits that failed", failures.reset_index(), note, label_columns=5)


def warning_table(results: Results) -> Table:
    rows = results.rows.assign(example=_as_text(results.rows.warnings).str.split("\n"))
    rows = rows.explode("example")
    rows = rows[rows.example != ""].reset_index()
    rows["warning"] = [text.partition(":")[0] for text in rows.example]
    groups = rows.groupby(["method", "warning"], sort=False)
    warned = groups.agg(fits=("index", "nunique"), example=("example", "first")).reset_index()
    return Table(
        "warnings", "Fits that gave a warning", warned, "fits.csv has each fit's warnings."
    )


def method_table(results: Results) -> Table:
    ran = _as_text(results.rows.groupby("method").implementation.first().reindex(results.methods))
    rows = [
        {
            "Method": method.name,
            "Class": _implementation_text(method, ran[method.name]),
            "Input": "logs" if method.on_logs else "raw values",
            "Takes": ", ".join(method.takes),
            "Runs on": ", ".join(method.only_on or ["all"])
            + (f", up to p={method.largest_p:,}" if method.largest_p else ""),
            "Settings": _settings_text(method.settings | dict.fromkeys(method.search, "tuned")),
            "Source": method.citation,
        }
        for method in results.plan.methods
    ]
    return Table("methods", "Methods", pd.DataFrame(rows))


def real_data_table(results: Results) -> Table:
    rows = [
        {
            "Data": cell.protocol,
            "Rows": cell.n,
            "Columns": cell.p,
            "Notices": " ".join(cell.source.get("notices", [])),
            "Credit": cell.source["credit"],
            "Role": cell.source["role"],
            "Licence": cell.source.get("licence", ""),
            "Source": cell.source.get("family", ""),
            "Origin": cell.source.get("origin", ""),
            "Truth": _extent_of_truth(cell),
            "Truth by": truth_by(cell.source),
            "Remarks": " ".join(cell.source.get(key, "") for key in ("basis", "notes")).strip(),
        }
        for cell in results.plan.cells
        if cell.kind == "real"
    ]
    return Table("real_data", "Real tables", pd.DataFrame(rows))


def _extent_of_truth(cell: Cell) -> str:
    return {"held_out_f1": "none", "right_way": "partial"}.get(cell.yardstick, "whole graph")


def _implementation_text(method: Method, package: str) -> str:
    if method.command:
        return shlex.join(method.command)
    return f"{method.target} (from {package})" if package else method.target


def _as_text(column: pd.Series) -> pd.Series:
    """Rows that were merged from a reference have no text."""
    return column.astype("string").fillna("")


def _settings_text(settings: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in settings.items())
