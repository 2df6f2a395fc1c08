"""All that `hmrs fit` found."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hmrs._checks.bootstrap import with_frequencies
from hmrs._checks.checklist import CHECKS
from hmrs._checks.diagnostics import Diagnostics
from hmrs._data.measured_table import Table
from hmrs._effects.total import Effects
from hmrs._effects.wording import WEIGHT_MEANINGS
from hmrs._escaping import printable
from hmrs._model.causal_model import CausalModel
from hmrs._model.link import LINK_NAMES
from hmrs._reading.table import LoadedTable
from hmrs._wording import counted

_STEPS = {
    "forms": "with a form for each variable",
    "vote": "by a vote among several fits",
    "experiments": "from the shifts under experiments",
}


@dataclass(frozen=True)
class Analysis:
    source: Path
    table: LoadedTable
    estimator_name: str
    model: CausalModel
    # The table as the model reads it.
    rows: Table
    # The place in the file, column and value of each cell that was set aside.
    outliers: pd.DataFrame
    prior: dict[str, Any]
    diagnostics: Diagnostics
    frequencies: pd.DataFrame | None
    # Only a fit that writes a folder has these.
    effects: Effects | None
    notices: list[str]
    cautions: list[str]
    arguments: dict[str, Any]

    @property
    def targets(self) -> dict[Any, list[Any]]:
        names = self.model.names
        return {
            condition.label: [names[j] for j in condition.targets]
            for condition in self.model.conditions
        }

    @property
    def edges(self) -> pd.DataFrame:
        """The edges by name, so that the list does not depend on the order of the columns."""
        edges = self.diagnostics.directions
        if self.frequencies is not None:
            # The first release had these columns only, and its readers may count on their places.
            first, later = edges.iloc[:, :5], edges.iloc[:, 5:]
            edges = with_frequencies(first, self.frequencies).join(later)
        if self.effects is not None:
            edges = edges.join(self.effects.weights)
        # For the same reason, the newest columns come last.
        edges = edges[sorted(edges, key=lambda name: name in ("lag", "evidence"))]
        return edges.sort_values(["cause", "effect"], ignore_index=True)

    @property
    def summary(self) -> str:
        (n, p), link = self.table.data.shape, self.model.link
        edges = counted(len(self.diagnostics.directions), "edge")
        how = f"under the {LINK_NAMES[link]} model" if link else _STEPS[self.diagnostics.step]
        return (
            f"{self.estimator_name} found {edges} among {p:,} columns in {n:,} rows, {how}. "
            f"{WEIGHT_MEANINGS[link]}"
        )

    @property
    def table_faults(self) -> list[str]:
        """The failed checks that the user can mend, each with its remedy."""
        of_table = {check.name for check in CHECKS if check.of_table}
        failed = (check for check in self.diagnostics.checks if not check.passed)
        return [check.detail for check in failed if check.name in of_table]

    @property
    def options(self) -> dict[str, Any]:
        """What decides the result. Folders are left out, since reports get passed on."""
        unrelated = ("command", "out", "jobs", "file", "prior", "targets")
        options = {key: value for key, value in self.arguments.items() if key not in unrelated}
        return {
            "file": "standard input" if str(self.source) == "-" else printable(self.source.name),
            **options,
            **({"prior": self.prior} if self.prior else {}),
            **({"targets": self.targets} if "targets" in self.arguments else {}),
        }
