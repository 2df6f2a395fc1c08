"""`hmrs simulate`."""

import sys
from argparse import Namespace
from pathlib import Path

import numpy as np
import pandas as pd

from hmrs._escaping import write_csv
from hmrs._reading.options import check_size
from hmrs._storage.files import read_record
from hmrs.simulation import SCREENS, Dataset, simulate

from ._folder import check_folder, staged_folder

_RECORD = "simulation.json"
_TARGETS = "targets.csv"


def run(arguments: Namespace) -> None:
    settings = {key: getattr(arguments, key) for key in ("p", "d", "n", "seed", "protocol")}
    check_size(arguments.n, arguments.p)
    check_folder(arguments.out, _RECORD, ["data.csv", "true_edges.csv"])
    data = simulate(**settings)
    tables, targets_file = _tables(data), arguments.out / _TARGETS
    replaces_targets = _wrote_targets(arguments.out)
    if _TARGETS in tables and targets_file.exists() and not replaces_targets:
        raise ValueError(
            f"--out: {targets_file} exists, and this command did not write it. "
            "Move it, or name another folder."
        )
    with staged_folder(arguments.out, _RECORD, {**settings, "redraws": data.redraws}) as folder:
        for name, table in tables.items():
            write_csv(table, folder / name)
    if replaces_targets and _TARGETS not in tables:
        targets_file.unlink(missing_ok=True)
    *others, last = tables
    if data.kinds:
        named = " ".join(f"x{j}={kind}" for j, kind in data.kinds.items())
        print(f"note: To fit this table, add --kind {named}.", file=sys.stderr)
    print(f"Wrote {', '.join(others)} and {last} to {arguments.out}", file=sys.stderr)


def _wrote_targets(folder: Path) -> bool:
    record = folder / _RECORD
    return record.exists() and read_record(record).get("protocol") in ("interventions", *SCREENS)


def _tables(data: Dataset) -> dict[str, pd.DataFrame]:
    names = np.array([f"x{j}" for j in range(data.X.shape[1])])
    causes, effects = np.nonzero(data.adjacency)
    weights = data.adjacency[causes, effects]
    edges = pd.DataFrame({"cause": names[causes], "effect": names[effects], "weight": weights})
    tables = {"data.csv": pd.DataFrame(data.X, columns=names), "true_edges.csv": edges}
    if data.lags is not None:
        edges["lag"] = data.lags[causes, effects]
    if data.time is not None:
        tables["data.csv"]["time"] = data.time
    # Labels are text, so that no reader takes them for a variable.
    if data.units is not None:
        tables["data.csv"]["unit"] = [f"u{label}" for label in data.units]
    if data.conditions is not None:
        tables["data.csv"]["condition"] = [f"c{label}" for label in data.conditions]
    if data.targets:
        pairs = [(f"c{label}", names[j]) for label, nodes in data.targets.items() for j in nodes]
        tables[_TARGETS] = pd.DataFrame(pairs, columns=["condition", "target"])
    return tables
