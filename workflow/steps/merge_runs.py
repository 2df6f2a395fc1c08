"""Take in the rows of other runs, and score again those whose graphs are stored."""

import os
import shutil
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from hmrs._storage.files import read_record, replacing, write_record
from hmrs._storage.records import read_dataset, table_hash

from ..planning.jobs import Job
from ..planning.merging import check_against_this_run, offered_rows, taken_rows
from ..planning.plan import Plan
from ..planning.stored_runs import StoredRun
from ..scoring.columns import DATA_SET
from ..scoring.outside import metrics_of
from ..scoring.scores import describe_data, score_fit


def run(plan: Plan, job: Job) -> None:
    runs = [StoredRun(Path(merged.folder)) for merged in plan.merged]
    for stored, merged in zip(runs, plan.merged, strict=True):
        if stored.key != merged.key:
            sys.exit(f"error: {merged.folder} changed during the run. Run it again.")
    offered = offered_rows(plan, runs)
    if plan.cells:
        check_against_this_run(offered, _hashes(plan))
    keys = {merged.folder: merged.key for merged in plan.merged}
    rows = []
    for (folder, data_file), group in taken_rows(plan, offered).groupby(["run", "data_file"]):
        kept = Path("store/merged", keys[folder])
        rows += _rows(plan, group.drop(columns="run"), Path(folder), data_file, kept)
    write_record(Path(job.products[0]), {"rows": rows})


def _hashes(plan: Plan) -> list[dict[str, Any]]:
    return [
        dict(zip(DATA_SET, cell.data_set(seed), strict=True))
        | {"kind": cell.kind, "data_hash": table_hash(read_dataset(Path(cell.data_file(seed))))}
        for cell in plan.cells
        for seed in cell.seeds
    ]


def _rows(
    plan: Plan, group: pd.DataFrame, folder: Path, data_file: str, kept: Path
) -> list[dict[str, Any]]:
    """Return the rows of one data file, or those of a run that have none."""
    rows = [
        {key: value for key, value in row.items() if not pd.isna(value)}
        for row in group.to_dict("records")
    ]
    if not data_file:
        return [row | {"graph_file": ""} for row in rows]
    data = read_dataset(folder / data_file)
    description = describe_data(data) | {"data_file": _keep(folder, data_file, kept)}
    metrics = metrics_of(plan).values()
    for row in rows:
        row |= description
        if row["graph_file"]:
            for metric in plan.metrics:
                if metric.target is not None:
                    row.pop(metric.name, None)
            row |= score_fit(data, read_record(folder / row["graph_file"]), metrics)
            row["graph_file"] = _keep(folder, row["graph_file"], kept)
    return rows


def _keep(folder: Path, file: str, kept: Path) -> str:
    """Put a stored file in this run too. A link will do, since none is ever changed in place."""
    target = kept / Path(file).relative_to("store")
    if not target.exists():
        with replacing(target) as scratch:
            try:
                os.link(folder / file, scratch)
            except OSError:
                shutil.copyfile(folder / file, scratch)
    return target.as_posix()
