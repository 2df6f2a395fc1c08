"""The source has a row for each count, with a species whose first word says its part."""

from pathlib import Path

import pandas as pd

from .formats import from_r


def read(path: Path) -> pd.DataFrame:
    counts = from_r(path).set_index(["Treatment", "Weeks"])
    species = counts.Species.astype(str).str.lower()
    parts = {
        part: counts.Individuals[species.str.startswith(part)] for part in ("predator", "prey")
    }
    return pd.DataFrame(parts).sort_index().reset_index()
