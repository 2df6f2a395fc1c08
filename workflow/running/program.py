"""A method that is a program. It reads a CSV table, and writes a CSV file of edges."""

import csv
import json
import math
import os
import signal
import subprocess
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import numpy as np

from ..planning.plan import PLACEHOLDER
from .answers import ScoresAsEdgesWarning, joins_nearly_all

_TRUE, _FALSE = ("true", "1", "yes"), ("false", "0", "no")
_DEEPEST_LAG = 1000
_QUOTED_CHARACTERS = 300


class ProgramError(RuntimeError):
    """The program failed, or wrote something other than edges."""


class Program:
    """Runs `command` in the working directory, without a shell, with its files in `scratch`."""

    def __init__(
        self, command: list[str], settings: dict[str, Any], seed: int, scratch: str
    ) -> None:
        self._command, self._settings, self._seed, self._scratch = command, settings, seed, scratch

    def fit(self, X: np.ndarray, **roles: Any) -> Self:
        names = [f"x{column}" for column in range(X.shape[1])]
        with TemporaryDirectory(dir=self._scratch) as folder:
            files = {
                "data": Path(folder, "data.csv"),
                "roles": Path(folder, "roles.json"),
                "out": Path(folder, "edges.csv"),
            }
            _write_table(files["data"], X, names)
            files["roles"].write_text(json.dumps(_named(roles, self._settings, names)), "utf-8")
            values = self._settings | files | {"here": os.getcwd(), "seed": self._seed}
            messages = self._run([_filled(part, values) for part in self._command], Path(folder))
            if not files["out"].is_file() or not files["out"].read_bytes().strip():
                raise ProgramError(
                    "The program wrote nothing to the file that {out} names. For a graph without "
                    f"edges, write the header cause,effect.{messages}"
                )
            self._set_graph(_read_rows(files["out"]), names)
        return self

    def _run(self, arguments: list[str], folder: Path) -> str:
        """Return a sentence with the end of what it printed. The job's log gets all of that."""
        # A file, since a pipe would stay open for as long as any child of the program lives.
        with (folder / "messages").open("w+", encoding="utf-8", errors="replace") as log:
            process = subprocess.Popen(
                arguments,
                stdout=log,
                stderr=log,
                env={**os.environ, "HMRS_SEED": str(self._seed), "TMPDIR": str(folder)},
            )
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = code = os.waitstatus_to_exitcode(status)
            self.peak_mb_ = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
            log.seek(0)
            printed = log.read()
        print(printed, end="", file=sys.stderr, flush=True)
        ending = " ".join(printed.split())[-_QUOTED_CHARACTERS:]
        messages = f" It printed: {ending}" if ending else ""
        if code < 0:
            raise ProgramError(
                f"The program died with signal {-code} ({signal.strsignal(-code)}).{messages}"
            )
        if code > 0:
            raise ProgramError(f"The program ended with exit code {code}.{messages}")
        return messages

    def _set_graph(self, rows: list[dict[str, str]], names: list[str]) -> None:
        columns = {name: column for column, name in enumerate(names)}
        lags = [_lag(row) for row in rows]
        graph = np.zeros((max(lags, default=0) + 1, len(names), len(names)))
        scores = np.full(graph.shape[1:], -np.inf)
        for row, lag in zip(rows, lags, strict=True):
            for name in (row["cause"], row["effect"]):
                if name not in columns:
                    raise ProgramError(
                        f"The program wrote the unknown name {name!r:.60}. Use those of the "
                        f"table's header, {names[0]} to {names[-1]}."
                    )
            cause, effect = columns[row["cause"]], columns[row["effect"]]
            is_selected = _is_selected(row)
            if cause == effect and lag == 0 and is_selected:
                raise ProgramError(f"The program joined {names[cause]} to itself. Drop that row.")
            if is_selected:
                graph[lag, cause, effect] = 1
            if "score" in row:
                scores[cause, effect] = max(scores[cause, effect], _score(row))
        self.adjacency_ = graph[0]
        self.lagged_adjacency_ = graph if rows and "lag" in rows[0] else None
        is_listed = np.isfinite(scores)
        if not is_listed.any():
            return
        lowest = scores[is_listed].min()
        self.edge_scores_ = np.where(is_listed, scores, 0 if lowest > 0 else 2 * lowest - 1)
        if "selected" not in rows[0] and joins_nearly_all(graph[0]):
            warnings.warn(
                "The program listed nearly every pair, and each row counts as an edge. Add the "
                "column selected, which is false for a pair that is only ranked.",
                ScoresAsEdgesWarning,
                stacklevel=1,
            )


def _filled(argument: str, values: dict[str, Any]) -> str:
    """Replace each {name} once, so that a value stays text. Other braces are the program's."""

    def text(name: str) -> str:
        value = values[name]
        return str(value) if isinstance(value, str | Path) else json.dumps(value)

    return PLACEHOLDER.sub(
        lambda match: text(match[1]) if match[1] in values else match[0], argument
    )


def _write_table(file: Path, X: np.ndarray, names: list[str]) -> None:
    with file.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(names)
        for row in X:
            writer.writerow("" if math.isnan(value) else value for value in row.tolist())


def _named(roles: dict[str, Any], settings: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """Return what a class would get beside the table, with columns by name."""
    described = {key: value.tolist() for key, value in roles.items() if key != "targets"}
    if "targets" in roles:
        targets = roles["targets"].items()
        described["targets"] = {label: [names[j] for j in columns] for label, columns in targets}
    if "kinds" in settings:
        described["kinds"] = {names[column]: kind for column, kind in settings["kinds"].items()}
    if "prior_knowledge" in settings:
        described["order"] = [names[column] for (column,) in settings["prior_knowledge"]["tiers"]]
    return described


def _read_rows(file: Path) -> list[dict[str, str]]:
    try:
        with file.open(encoding="utf-8-sig", newline="") as stream:
            lines = [[cell.strip() for cell in line] for line in csv.reader(stream)]
    except (UnicodeDecodeError, csv.Error) as error:
        raise ProgramError(f"The program wrote no CSV file in UTF-8 ({error}).") from None
    header, *rows = [line for line in lines if any(line)] or [[]]
    columns = [name.lower() for name in header]
    if not {"cause", "effect"} <= set(columns):
        raise ProgramError(
            "The program's file must be a CSV file with the columns cause and effect, but it "
            f"starts with {','.join(header)!r:.80}."
        )
    for row in rows:
        if len(row) != len(columns):
            raise ProgramError(
                f"The program wrote the row {','.join(row)!r:.80} under the header "
                f"{','.join(header)!r:.80}. Give every row as many cells."
            )
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _score(row: dict[str, str]) -> float:
    try:
        score = float(row["score"])
    except ValueError:
        score = math.nan
    if not math.isfinite(score):
        raise ProgramError(f"The program wrote the score {row['score']!r:.40}, no finite number.")
    return score


def _lag(row: dict[str, str]) -> int:
    lag = row.get("lag", "0")
    if not (lag.isdecimal() and int(lag) <= _DEEPEST_LAG):
        raise ProgramError(
            f"The program wrote the lag {lag!r:.40}, no whole number from 0 to {_DEEPEST_LAG}."
        )
    return int(lag)


def _is_selected(row: dict[str, str]) -> bool:
    selected = row.get("selected", "true").lower()
    if selected not in _TRUE + _FALSE:
        raise ProgramError(f"The program wrote {selected!r:.40} under selected. Use true or false.")
    return selected in _TRUE
