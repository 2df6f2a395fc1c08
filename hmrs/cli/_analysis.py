"""All that `hmrs fit` found."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hmrs._judging.bootstrap import with_frequencies
from hmrs._judging.diagnose import LINK_NAMES, WEIGHT_MEANINGS, Diagnostics
from hmrs._reading.table import LoadedTable
from hmrs._wording import counted


@dataclass(frozen=True)
class Analysis:
    source: Path
    table: LoadedTable
    model: Any
    diagnostics: Diagnostics
    frequencies: pd.DataFrame | None
    cautions: list[str]
    arguments: dict[str, Any]

    @property
    def edges(self) -> pd.DataFrame:
        """The edges by name, so that the list does not depend on the order of the columns."""
        edges = self.diagnostics.directions.sort_values(["cause", "effect"], ignore_index=True)
        return edges if self.frequencies is None else with_frequencies(edges, self.frequencies)

    @property
    def summary(self) -> str:
        (n, p), link = self.table.data.shape, self.model.link_
        return (
            f"{type(self.model).__name__} found {counted(len(self.edges), 'edge')} among {p} "
            f"columns in {n:,} rows, under the {LINK_NAMES[link]} model. {WEIGHT_MEANINGS[link]}"
        )
