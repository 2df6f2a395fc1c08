"""All that `hmrs fit` found."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hmrs._checks.bootstrap import with_frequencies
from hmrs._checks.diagnose import TABLE_CHECKS
from hmrs._checks.diagnostics import Diagnostics
from hmrs._checks.fitted import Fitted
from hmrs._checks.link_equations import LINK_NAMES
from hmrs._effects.total import Effects
from hmrs._effects.wording import WEIGHT_MEANINGS
from hmrs._escaping import printable
from hmrs._reading.table import LoadedTable
from hmrs._wording import counted

_STEPS = {"forms": "with a form for each variable", "vote": "by a vote among several fits"}


@dataclass(frozen=True)
class Analysis:
    source: Path
    table: LoadedTable
    fit: Fitted
    diagnostics: Diagnostics
    frequencies: pd.DataFrame | None
    # Only a fit that writes a folder has these.
    effects: Effects | None
    notices: list[str]
    cautions: list[str]
    arguments: dict[str, Any]

    @property
    def model(self) -> Any:
        return self.fit.model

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
        return edges.sort_values(["cause", "effect"], ignore_index=True)

    @property
    def summary(self) -> str:
        (n, p), link = self.table.data.shape, self.model.link_
        edges = counted(len(self.diagnostics.directions), "edge")
        how = f"under the {LINK_NAMES[link]} model" if link else _STEPS[self.diagnostics.step]
        return (
            f"{type(self.model).__name__} found {edges} among {p:,} columns in {n:,} rows, {how}. "
            f"{WEIGHT_MEANINGS[link]}"
        )

    @property
    def table_faults(self) -> list[str]:
        """The failed checks that the user can mend, each with its remedy."""
        checks = self.diagnostics.checks
        return [check.detail for check in checks if check.name in TABLE_CHECKS and not check.passed]

    @property
    def options(self) -> dict[str, Any]:
        """What decides the result. Folders are left out, since reports get passed on."""
        unrelated = ("command", "out", "jobs", "file", "prior", "targets")
        options = {key: value for key, value in self.arguments.items() if key not in unrelated}
        prior = self.model.prior_knowledge
        return {
            "file": "standard input" if str(self.source) == "-" else printable(self.source.name),
            **options,
            **({"prior": prior} if prior else {}),
            **({"targets": self.model.targets_} if "targets" in self.arguments else {}),
        }


def placed(outliers: pd.DataFrame, table: LoadedTable) -> pd.DataFrame:
    """Return the cells of `outliers_` as the columns place (in the file), column and value."""
    cells = zip(outliers.row, outliers.column, strict=True)
    places = [table.place(int(row), column) for row, column in cells]
    return outliers.assign(place=places)[["place", "column", "value"]]
