"""What a run folder or a reference says of its data and methods. No stored code is run."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from hmrs._escaping import from_spreadsheet
from hmrs._storage.files import FORMAT_VERSION, check_version, read_record
from hmrs._storage.records import read_dataset, table_hash
from hmrs.runs import read_rows

from ..config.compose import compose_config
from ..config.schema import Config, MetricFile, RealDataset, validated
from ..config.stored import is_definition, self_contained_config, stored_plan
from ..datasets.entries import role_and_credit
from ..errors import Refusal
from ..scoring.columns import CELL, FIT_COLUMNS, ROW
from .methods import Catalogue, sweep_variants
from .metrics import describe_metric
from .plan import Cell, Method, OutsideMetric, digest
from .sources import checksum

SCORE_FILES = ("scores.csv", "tables/seed42_scores.csv", "tables/subsample_scores.csv")


def read_scores(folder: Path) -> pd.DataFrame:
    """Return the rows of all of a folder's files of scores."""
    files = [folder / name for name in SCORE_FILES]
    frames = [read_rows(file) for file in files if file == files[0] or file.exists()]
    rows = pd.concat(frames, ignore_index=True)
    return rows.assign(reason=rows.reason.fillna("").map(from_spreadsheet))


class Description:
    """A stored configuration, which says what each name in the scores stands for."""

    def __init__(self, stored: dict[str, Any]) -> None:
        stored = dict(stored)
        self._merged = stored.pop("merged", {})
        defaults = compose_config([]).model_dump()
        files = defaults["method"] | stored["method"]
        files = {name: file for name, file in files.items() if is_definition(file)}
        self.config: Config = validated(Config, defaults | stored | {"method": files})
        self.protocols = self._merged.get("protocol", {}) | self.config.protocol
        datasets = {
            name: entry.model_dump() for name, entry in self.config.datasets.items() if entry
        }
        self.datasets = self._merged.get("datasets", {}) | datasets

    def with_kinds(self, rows: pd.DataFrame) -> pd.DataFrame:
        kinds = dict.fromkeys(self.datasets, "real") | {"seed42": "seed42"}
        return rows.assign(kind=rows.protocol.map(kinds).fillna("simulated"))

    def cells(self, rows: pd.DataFrame) -> list[Cell]:
        """The halves of a real table have fewer rows, but belong to its cell."""
        whole = rows[(rows.kind != "real") | (rows.seed == 0)]
        cells = []
        for key, seeds in whole.groupby(["kind", *CELL], sort=False).seed:
            kind, name = key[:2]
            p, d, n = map(int, key[2:])
            source: dict[str, Any] = {}
            if kind == "real":
                entry = validated(RealDataset, self.datasets[name])
                source = role_and_credit(name, entry) | {"notices": [], "columns": None}
            settings = self.protocols.get(name, {})
            listed = seeds.unique().tolist()
            cells.append(Cell(kind, name, p, d, n, listed, settings, "", source, is_fitted=False))
        return cells

    def methods(self, rows: pd.DataFrame) -> list[Method]:
        catalogue = Catalogue(self.config)
        names = list(rows.method.unique())
        # In the order of the configuration, which is that of a report's columns.
        described = {
            name: self._method(catalogue, name) for name in self.config.methods if name in names
        }
        for sweep in self.config.sweep:
            variants = sweep_variants(self._method(catalogue, sweep.method), sweep)
            described |= {method.name: method for method in variants if method.name in names}
        for fields in self._merged.get("methods", []):
            described.setdefault(fields["name"], Method(**fields))
        for name in names:
            if name not in described:
                described[name] = self._method(catalogue, name)
        return [replace(method, is_fitted=False) for method in described.values()]

    def metrics(self) -> list[OutsideMetric]:
        computed = [
            describe_metric(name, validated(MetricFile, file))
            for name, file in self.config.metric.items()
        ]
        return computed + [OutsideMetric(**fields) for fields in self._merged.get("metrics", [])]

    def _method(self, catalogue: Catalogue, name: str) -> Method:
        try:
            method = catalogue.described(name)
        except Refusal:
            # Up to 0.3.0, a reference did not say what a user's file held.
            return Method(name, "unknown", {}, {}, "", name, "#000000")
        method.sources = self.config.method[method.base_name].get("bench", {}).get("code_hash", "")
        return method


@dataclass
class StoredRun:
    """A finished run or a reference, as a merge sees it."""

    folder: Path

    @cached_property
    def description(self) -> Description:
        config = self_contained_config(self.folder)
        manifest = self.folder / "run.json"
        if manifest.exists() and not read_record(manifest)["complete"]:
            raise Refusal(
                f"The run in {self.folder} is unfinished. Repeat its command to resume it."
            )
        if config["study"] != "benchmark":
            raise Refusal(f"{self.folder} is a {config['study']} study, and has no rows to merge.")
        return Description(config)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """Return the scores with the columns of fits.csv. A file that is not there is ""."""
        description = self.description
        try:
            rows = read_scores(self.folder)
            check_version(int(rows.format_version.max()), self.folder / SCORE_FILES[0])
            if (self.folder / "fits.csv").exists():
                fits = read_rows(self.folder / "fits.csv")
                fits = fits.drop(columns=["status", "format_version"])
                rows = rows.merge(fits, on=ROW, how="left", validate="one_to_one")
            rows = description.with_kinds(rows.set_index(ROW, verify_integrity=True).reset_index())
        except (ValueError, KeyError, AttributeError, OSError) as error:
            raise Refusal(f"Cannot read the scores in {self.folder}: {error}") from None
        rows = rows.reindex(columns=list(dict.fromkeys([*rows, *FIT_COLUMNS, "data_hash", "role"])))
        for column in ("warnings", "prepared", "role", "data_file", "graph_file", "data_hash"):
            rows[column] = rows[column].astype(object).fillna("").map(from_spreadsheet)
        for column in ("data_file", "graph_file"):
            rows[column] = rows[column].map(self._if_stored)
        # Up to 0.3.0, a run kept its tables but no hashes of them.
        unhashed = rows.data_file[(rows.data_hash == "") & (rows.data_file != "")]
        hashes = {file: table_hash(read_dataset(self.folder / file)) for file in set(unhashed)}
        rows.loc[unhashed.index, "data_hash"] = unhashed.map(hashes)
        return rows.assign(format_version=FORMAT_VERSION)

    @cached_property
    def cells(self) -> list[Cell]:
        plan = stored_plan(self.folder)
        sources = {cell.identity: cell.source for cell in plan.reported().cells} if plan else {}
        cells = self.description.cells(self.rows)
        for cell in cells:
            for key in ("columns", "notices"):
                if key in sources.get(cell.identity, {}):
                    cell.source[key] = sources[cell.identity][key]
        return cells

    @property
    def key(self) -> str:
        """A hash of all that a merge reads."""
        files = [self.folder / name for name in (*SCORE_FILES, "fits.csv", "config.yaml")]
        stored = self.rows[["data_file", "graph_file"]].to_numpy().tolist()
        return digest([checksum(file) for file in files if file.exists()], stored)

    def _if_stored(self, file: str) -> str:
        """fits.csv can be edited, and must not direct a copy from or to outside a run's store."""
        is_in_store = Path(file).parts[:1] == ("store",) and ".." not in Path(file).parts
        return file if is_in_store and (self.folder / file).is_file() else ""
