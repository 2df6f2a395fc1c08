"""What a run computes, and where it keeps each result.

A result's path holds a hash of everything that it depends on. A file that exists is therefore
current, and a changed setting leads to new paths for exactly the results that it affects.
Every job imports this module, so it stays free of heavy libraries.
"""

import json
import re
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple, Self

from hmrs._storage.files import read_record, write_record

FIRST_TUNING_SEED = 1_000_000
PLAN_FILE = Path("jobs/plan.json")
# These change how a run proceeds, and not what it reports.
RUN_ONLY_KEYS = (
    *("out", "cores", "block", "job_minutes", "dry_run", "profile", "snakemake_args", "replay"),
)
# The class behind every method that is a command, and what a command leaves to be filled in.
PROGRAM = "hmrs.workflow.running.program.Program"
PLACEHOLDER = re.compile(r"\{(\w+)\}")


def digest(*parts: Any) -> str:
    return sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:12]


@dataclass
class Cell:
    """One source of data sets. `kind` is "simulated", "seed42" or "real"."""

    kind: str
    protocol: str
    p: int
    d: int
    n: int
    seeds: list[int]
    # The simulator's settings, or the hashes of a real table's content.
    settings: dict[str, Any]
    code: str
    # Where a real table lies and what its columns are called. Results do not depend on it.
    source: dict[str, Any] = field(default_factory=dict)
    # The simulator, and the folder of its module if that is not installed.
    target: str = ""
    import_path: str | None = None
    # False for a cell or method that is only reported, from another run's rows.
    is_fitted: bool = True

    @property
    def identity(self) -> tuple[str, int, int, int]:
        return self.protocol, self.p, self.d, self.n

    def data_set(self, seed: int) -> tuple[str, int, int, int, int]:
        """Return how scores.csv names a data set. A real table's later seeds are its halves."""
        n = (self.n + 1) // 2 if self.kind == "real" and seed > 0 else self.n
        return self.protocol, self.p, self.d, n, seed

    @cached_property
    def folder(self) -> str:
        key = digest(self.kind, self.settings, self.code)
        return f"{self.protocol}-p{self.p}-d{self.d}-n{self.n}-{key}"

    @property
    def yardstick(self) -> str:
        """The score that judges a graph here. F1 needs a true graph, and one with edges."""
        if self.source.get("screen"):
            return "held_out_f1"
        if self.source.get("partial"):
            return "right_way"
        return "false_edges" if str(self.settings.get("regime")).startswith("unrelated") else "f1"

    def data_file(self, seed: int) -> str:
        return f"store/data/{self.folder}/seed-{seed}.npz"


@dataclass
class Method:
    """A configured method. `search` is empty unless this run tunes it."""

    name: str
    target: str
    settings: dict[str, Any]
    search: dict[str, list[Any]]
    code: str
    label: str
    colour: str
    citation: str = ""
    bibtex: str = ""
    # What the method can be given as measured, and the suffixes of its name.
    takes: list[str] = field(default_factory=list)
    variants: list[str] = field(default_factory=list)
    # The protocols and real tables that it runs on, and up to how many columns, if not all.
    only_on: list[str] | None = None
    largest_p: int | None = None
    oracle: bool = False
    warm_up: bool = False
    import_path: str | None = None
    # The method and the setting that this one varies, in a sweep.
    varies: list[str] | None = None
    command: list[str] | None = None
    resamples: int = 0
    # A hash of a user's code, which tells two methods of one name apart in a merge.
    sources: str = ""
    is_fitted: bool = True
    # The identities of the cells in which other runs give it rows.
    merged_on: list[list[Any]] = field(default_factory=list)

    @cached_property
    def key(self) -> str:
        given = self.takes, self.variants, self.oracle, self.resamples
        return digest(self.target, self.command, self.settings, self.code, given)

    @property
    def definition(self) -> str:
        """What makes two runs' methods the same one, whichever release of hmrs ran them."""
        given = self.takes, self.variants, self.oracle, self.resamples
        return digest(self.target, self.command, self.settings, self.search, self.sources, given)

    @property
    def on_logs(self) -> bool:
        return "log" in self.variants or "log1p" in self.variants

    @property
    def base_name(self) -> str:
        return self.slug.removesuffix("".join(f"_{variant}" for variant in self.variants))

    def runs_on(self, cell: Cell) -> bool:
        if not self.merged_on:
            return self.is_allowed_on(cell)
        is_fitted_here = self.is_fitted and cell.is_fitted and self.is_allowed_on(cell)
        return is_fitted_here or list(cell.identity) in self.merged_on

    def is_allowed_on(self, cell: Cell) -> bool:
        listed = self.only_on is None or cell.protocol in self.only_on
        return listed and cell.p <= (self.largest_p or cell.p)

    @property
    def slug(self) -> str:
        return self.name.partition("[")[0]


@dataclass
class OutsideMetric:
    """A metric from a user's file. One without a `target` only keeps a merged run's column."""

    name: str
    label: str
    higher_is_better: bool
    digits: int
    of_ranking: bool = False
    target: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    code: str = ""
    import_path: str | None = None
    # A hash of its function, settings and code, which tells two metrics of one name apart.
    definition: str = ""

    @property
    def key(self) -> str:
        return digest(self.name, self.target, self.settings, self.code, self.of_ranking)


@dataclass
class MergedRun:
    """`key` is a hash of its results, and `names` say how each of its methods is reported."""

    folder: str
    key: str
    names: dict[str, str]


class Fit(NamedTuple):
    """One method on one data set, and the files that it reads and writes."""

    cell: Cell
    seed: int
    method: Method
    tuning_file: str | None
    graph_file: str
    score_file: str


@dataclass
class Plan:
    config: dict[str, Any]
    cells: list[Cell]
    methods: list[Method]
    # Hashes of the code of the steps, by step.
    code: dict[str, str]
    # Files that a study reads, with their checksums.
    inputs: dict[str, str] = field(default_factory=dict)
    metrics: list[OutsideMetric] = field(default_factory=list)
    # Other runs, and the cells and methods of the rows that the report takes from them.
    merged: list[MergedRun] = field(default_factory=list)
    merged_cells: list[Cell] = field(default_factory=list)
    merged_methods: list[Method] = field(default_factory=list)
    # A user's files, by where the run keeps a copy of each, and the folders that they run in.
    copies: dict[str, str] = field(default_factory=dict)
    folders: list[str] = field(default_factory=list)
    # What the terminal must say of how the configuration was understood.
    notices: list[str] = field(default_factory=list)

    def reported(self) -> "Plan":
        """Return the plan as its report sees it, with the cells and methods of merged runs."""
        if not self.merged:
            return self
        cells = {cell.identity: cell for cell in [*self.merged_cells, *self.cells]}
        merged_on = {method.name: method.merged_on for method in self.merged_methods}
        # A cell that is only merged has no rows of a method that is only fitted.
        fitted = [
            replace(method, merged_on=merged_on.get(method.name, []) + self._cells_of(method))
            for method in self.methods
        ]
        names = [method.name for method in fitted]
        others = [method for method in self.merged_methods if method.name not in names]
        methods = fitted + others
        kept = [cell for cell in cells.values() if any(method.runs_on(cell) for method in methods)]
        return replace(self, cells=kept, methods=methods, merged=[])

    def _cells_of(self, method: Method) -> list[list[Any]]:
        return [list(cell.identity) for cell in self.cells if method.runs_on(cell)]

    def tuning_file(self, cell: Cell, method: Method) -> str | None:
        """Return where the chosen settings are kept, or None if nothing is tuned."""
        is_fitted = method.is_fitted and cell.is_fitted and method.is_allowed_on(cell)
        if not (method.search and cell.kind == "simulated" and is_fitted):
            return None
        seeds = self.config["tuning"]["seeds"]
        # Ties go to the first candidate, so the order of the search matters.
        key = digest(method.key, list(method.search.items()), seeds, self.code["tune"])
        return f"store/tuning/{cell.folder}/{method.slug}-{key}/choice-{self._limits_key}.json"

    @cached_property
    def _limits_key(self) -> str:
        return digest(self.config["limits"])

    def fits(self, cell: Cell, method: Method) -> list[Fit]:
        if not method.runs_on(cell):
            return []
        tuning_file = self.tuning_file(cell, method)
        tuned_by = tuning_file and tuning_file.split("/")[-2]
        graphs = f"{cell.folder}/{method.slug}-{digest(method.key, tuned_by)}"
        limits = self._limits_key
        scores = f"{graphs}/{self.code['score']}"
        return [
            Fit(
                cell,
                seed,
                method,
                tuning_file,
                f"store/graphs/{graphs}/seed-{seed}-{limits}.json",
                f"store/scores/{scores}/seed-{seed}-{limits}.json",
            )
            for seed in cell.seeds
        ]

    def fits_by_seed(self, cell: Cell) -> list[tuple[Fit, ...]]:
        """Return, for each of the cell's data sets, the fits of the methods that run on it."""
        by_method = [self.fits(cell, method) for method in self.methods if method.runs_on(cell)]
        return list(zip(*by_method, strict=True))

    def all_fits(self) -> list[Fit]:
        """Return the fits in the order of the rows of scores.csv."""
        return [fit for cell in self.cells for fits in self.fits_by_seed(cell) for fit in fits]

    def save(self, file: Path) -> None:
        write_record(file, asdict(self))

    @classmethod
    def load(cls, file: Path) -> Self:
        stored = read_record(file)
        for cell in stored["cells"]:
            # Its name up to 0.3.0.
            if "recipe" in cell:
                cell["settings"] = cell.pop("recipe")
        lists: dict[str, Any] = {"cells": Cell, "methods": Method, "metrics": OutsideMetric}
        lists |= {"merged": MergedRun, "merged_cells": Cell, "merged_methods": Method}
        for key, kind in lists.items():
            stored[key] = [kind(**fields) for fields in stored.get(key, [])]
        return cls(**stored)
