"""A reference's scores and configuration, as the results of a run."""

from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from hmrs._escaping import from_spreadsheet
from hmrs.runs import read_rows

from ..config.compose import compose_config
from ..config.schema import Config, validated
from ..datasets.real_data import standing_of
from ..planning.methods import resolve_methods
from ..planning.plan import Cell, Plan
from ..report.collect import CELL, Results, as_results

SCORE_FILES = ("scores.csv", "tables/seed42_scores.csv", "tables/subsample_scores.csv")


def read_scores(folder: Path) -> pd.DataFrame:
    """Return the rows of all of a folder's files of scores."""
    frames = [
        read_rows(folder / name)
        for name in SCORE_FILES
        if name == SCORE_FILES[0] or (folder / name).exists()
    ]
    rows = pd.concat(frames, ignore_index=True)
    return rows.assign(reason=rows.reason.fillna("").map(from_spreadsheet))


def read_config(folder: Path) -> dict[str, Any]:
    return yaml.safe_load((folder / "config.yaml").read_text(encoding="utf-8"))


def stored_results(stored: dict[str, Any], rows: pd.DataFrame) -> Results:
    """The plan has each cell's and method's name and standing, but names no files."""
    defaults = compose_config([]).model_dump()
    config = validated(
        Config, defaults | stored | {"method": defaults["method"] | stored["method"]}
    )
    methods = [method for method in resolve_methods(config) if method.name in set(rows.method)]
    kinds = dict.fromkeys(config.datasets, "real") | {"seed42": "seed42"}
    rows = rows.assign(kind=rows.protocol.map(kinds).fillna("simulated"))
    tuned = [method.name for method in methods if method.search]
    rows["tuned"] = (rows.kind == "simulated") & rows.method.isin(tuned)
    whole = rows[(rows.kind != "real") | (rows.seed == 0)]
    cells = [_cell(config, *key) for key in whole[["kind", *CELL]].drop_duplicates().to_numpy()]
    return as_results(Plan(config.model_dump(), cells, methods, {}), rows)


def _cell(config: Config, kind: str, name: str, p: int, d: int, n: int) -> Cell:
    entry = config.datasets.get(name)
    source = standing_of(name, entry) if entry else {}
    return Cell(kind, name, p, d, n, [], config.protocol.get(name, {}), "", source)
