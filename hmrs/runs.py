"""Reading the folder that a benchmark run wrote."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from hmrs._storage.files import read_record
from hmrs._storage.records import decode_graph, decode_lags, decode_ranking, read_dataset
from hmrs.simulation import Dataset

__all__ = ["Run", "open_run"]


@dataclass(frozen=True)
class Run:
    """A finished run.

    Attributes
    ----------
    folder : Path
    config : dict
        The resolved configuration.
    versions : dict
        The version of Python and of each package.
    scores : DataFrame
        scores.csv: a row for each data set and method.
    fits : DataFrame
        fits.csv: the same rows, with settings, peak memory, warnings and file names.
    """

    folder: Path
    config: dict[str, Any]
    versions: dict[str, str]
    scores: pd.DataFrame
    fits: pd.DataFrame

    def dataset(self, row: int) -> Dataset:
        """Return the data and the true graph behind a row of `scores`.

        Parameters
        ----------
        row : int
            The row's number, from 0.

        Returns
        -------
        Dataset
        """
        return read_dataset(self._file(row, "data_file"))

    def graph(self, row: int) -> np.ndarray:
        """Return the estimated adjacency matrix behind a row of `scores`.

        Parameters
        ----------
        row : int

        Returns
        -------
        ndarray of shape (p, p)
            For a method with lags it is the summary graph, which has the edges at every lag.
        """
        return decode_graph(self._record(row))

    def lagged_graph(self, row: int) -> np.ndarray:
        """Return the estimate behind a row of `scores`, with its lags.

        Parameters
        ----------
        row : int

        Returns
        -------
        ndarray of shape (lags + 1, p, p)
            [lag, cause, effect], from lag 0 to the deepest with an edge.
        """
        return decode_lags(self._record(row))

    def ranking(self, row: int) -> np.ndarray:
        """Return the scores by which the estimate behind a row of `scores` ranks the edges.

        Parameters
        ----------
        row : int

        Returns
        -------
        ndarray of shape (p, p)
            The method's `edge_scores_`, or else its `edge_probabilities_` or absolute weights.
        """
        return decode_ranking(self._record(row))

    def _record(self, row: int) -> dict[str, Any]:
        record = read_record(self._file(row, "graph_file"))
        if record["status"] != "ok":
            raise ValueError(f"Row {row} has no graph. {record['status']}: {record['reason']}")
        return record

    def _file(self, row: int, column: str) -> Path:
        file = self.fits.at[row, column]
        if pd.isna(file):
            raise ValueError(
                f"Row {row} was merged from a reference, which keeps no tables or graphs. Replay "
                "the reference to get them."
            )
        return self.folder / file


def open_run(folder: str | PathLike[str]) -> Run:
    """Open the folder of a benchmark run.

    Parameters
    ----------
    folder : path
        What the run named as `out`.

    Returns
    -------
    Run

    Raises
    ------
    ValueError
        If the run is unfinished, or of a newer format.

    Examples
    --------
    >>> run = open_run("results/smoke")  # doctest: +SKIP
    >>> run.scores.groupby("method").f1.mean()  # doctest: +SKIP
    """
    folder = Path(folder)
    if not (folder / "run.json").is_file():
        raise ValueError(f"{folder} has no run.json. Give the folder that a run named as `out`.")
    manifest = read_record(folder / "run.json")
    if not manifest["complete"]:
        raise ValueError(f"The run in {folder} is unfinished. Repeat its command to resume it.")
    config = yaml.safe_load((folder / "config.yaml").read_text(encoding="utf-8"))
    scores, fits = (read_rows(folder / name) for name in ("scores.csv", "fits.csv"))
    return Run(folder, config, manifest["versions"], scores, fits)


def read_rows(file: Path) -> pd.DataFrame:
    """Read a table of fits, in which only an empty cell is missing and no digit is lost."""
    return pd.read_csv(
        file,
        dtype={"protocol": str, "method": str},
        keep_default_na=False,
        na_values=[""],
        float_precision="round_trip",
    )
