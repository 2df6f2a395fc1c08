"""What a run computes, and where it keeps each result.

A result's path holds a hash of everything that it depends on. A file that exists is therefore
current, and a changed setting leads to new paths for exactly the results that it affects.
Every job imports this module, so it stays free of heavy libraries.
"""

import json
from dataclasses import asdict, dataclass, field
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple, Self

from hmrs._storage.files import read_record, write_record

FIRST_TUNING_SEED = 1_000_000
PLAN_FILE = Path("jobs/plan.json")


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
    recipe: dict[str, Any]
    code: str
    # Where a real table lies and what its columns are called. Results do not depend on it.
    source: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def folder(self) -> str:
        key = digest(self.kind, self.recipe, self.code)
        return f"{self.protocol}-p{self.p}-d{self.d}-n{self.n}-{key}"

    @property
    def yardstick(self) -> str:
        """The score that judges a graph here. F1 needs a true graph, and one with edges."""
        if self.source.get("screen"):
            return "held_out_f1"
        return "false_edges" if (self.recipe.get("regime") or "").startswith("unrelated") else "f1"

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

    @cached_property
    def key(self) -> str:
        return digest(self.target, self.settings, self.code, self.takes, self.variants, self.oracle)

    @property
    def on_logs(self) -> bool:
        return "log" in self.variants or "log1p" in self.variants

    @property
    def base_name(self) -> str:
        return self.slug.removesuffix("".join(f"_{variant}" for variant in self.variants))

    def runs_on(self, cell: Cell) -> bool:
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

    @property
    def key(self) -> str:
        return digest(self.name, self.target, self.settings, self.code, self.of_ranking)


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

    def tuning_file(self, cell: Cell, method: Method) -> str | None:
        """Return where the chosen settings are kept, or None if nothing is tuned."""
        if not method.search or cell.kind != "simulated" or not method.runs_on(cell):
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
        by_method = [fits for method in self.methods if (fits := self.fits(cell, method))]
        return list(zip(*by_method, strict=True))

    def all_fits(self) -> list[Fit]:
        """Return the fits in the order of the rows of scores.csv."""
        return [fit for cell in self.cells for fits in self.fits_by_seed(cell) for fit in fits]

    def save(self, file: Path) -> None:
        write_record(file, asdict(self))

    @classmethod
    def load(cls, file: Path) -> Self:
        stored = read_record(file)
        stored["cells"] = [Cell(**cell) for cell in stored["cells"]]
        stored["methods"] = [Method(**method) for method in stored["methods"]]
        stored["metrics"] = [OutsideMetric(**metric) for metric in stored.get("metrics", [])]
        return cls(**stored)
