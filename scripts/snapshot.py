"""Record what hmrs answers on every protocol and every case file, and compare two records.

A change that should leave results alone can be checked against a checkout from before it:

    OLD/.venv/bin/python scripts/snapshot.py record before --cases ../shared/cases
    .venv/bin/python scripts/snapshot.py record after --cases ../shared/cases
    .venv/bin/python scripts/snapshot.py compare before after

It uses only public names, so that it runs under any release from 0.3.0 on. The case
many_wells.csv takes about nine minutes, which `--only '^(?!.*many_wells)'` saves.
"""

import argparse
import contextlib
import io
import json
import re
import shlex
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hmrs
from hmrs.cli import main as command
from hmrs.simulation import Protocol

Record = dict[str, Any]

TABLES = (
    "paper released gaussian loglog hidden measured saturating additive spreading mixed counts "
    "hurdle censored missing outliers batches interventions study size factors shares "
    "unrelated_size unrelated_counts"
)
SERIES = "lagged curved_lags count_series seasonal growth panel unrelated_series"
SCREENS = "knockdown screen feedback_screen"
# Protocols that are settings of the paper's, and not names of the simulator.
SETTINGS = {
    "gaussian": {"noise": "gaussian"},
    "loglog": {"link": "loglog", "weight_size": (0.3, 1.0), "noise_scale": (0.3, 1.3)},
    "hidden": {"hidden_share": 0.3},
    "measured": {"measurement_error": 0.15},
}
SEED = 2_000_003
DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".gz", ".dta", ".fcs", ".h5ad", ".soft"}


def as_record(frame: pd.DataFrame | pd.Series) -> Record:
    frame = pd.DataFrame(frame).reset_index()
    return {str(name): column.tolist() for name, column in frame.items()}


def attempt(record: Record, name: str, question: Callable[[], Any]) -> None:
    """Keep the answer or the refusal, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            record[name] = as_record(question())
        except ValueError as error:
            record[name] = {"refused": [True]}
            record[f"{name} error"] = [str(error)]
    record[f"{name} text"] = sorted({str(warning.message) for warning in caught})


def first_change(model: Any) -> Record:
    """Return a change of the first cause in the graph."""
    edges = model.edges
    name = edges.cause.iloc[0] if len(edges) else model.names[0]
    variable = model.variables[model.names.index(name)]
    if variable.kind in ("binary", "categorical", "ordinal"):
        return {"do": {name: variable.labels[-1] if variable.labels else variable.high}}
    return {"scale": {name: 1.1}}


def protocol_record(protocol: str) -> Record:
    p = 12 if protocol == "study" else 8
    n = 1500 if protocol in SCREENS.split() else 400
    if protocol in SETTINGS:
        data = hmrs.simulate(p, 2, n, SEED, Protocol(**SETTINGS[protocol]))
    else:
        data = hmrs.simulate(p, 2, n, SEED, protocol)
    roles = {name: getattr(data, name) for name in ("conditions", "sizes", "time", "units")}
    estimator = hmrs.AdaptiveHMRS(kinds=data.kinds, feedback=protocol == "feedback_screen")
    fit = estimator.fit(data.X, targets=data.targets, **roles)
    model, change = fit.model_, first_change(fit.model_)
    effect = model.edges.effect.iloc[0] if len(model.edges) else 0
    record: Record = {"fit text": list(fit.notices_), "step": {"step": [fit.step_]}}
    questions = {
        "edges": lambda: model.edges,
        "outliers": lambda: fit.outliers_,
        "loadings": lambda: fit.hidden_,
        "effects": lambda: hmrs.total_effects(fit, data.X),
        "what_if": lambda: model.what_if(**change),
        "what_if on rows": lambda: model.what_if(data.X, **change, **roles),
        "predict": lambda: model.predict(data.X, effect, **roles)[:30],
        "score": lambda: pd.Series([model.score(data.X, **roles)]),
        "sample": lambda: model.sample(10),
        "checks": lambda: pd.DataFrame(hmrs.diagnose(fit, data.X).checks)[["name", "passed"]],
    }
    for name, question in questions.items():
        attempt(record, name, question)
    return record


def case_commands(cases: Path) -> Iterator[tuple[Path, list[str]]]:
    """Yield each data file with the flags that its README gives it, or with none."""
    for readme in sorted(cases.rglob("README.md")):
        rows = [line.split("|")[1] for line in readme.read_text().splitlines() if line[:1] == "|"]
        listed = [shlex.split(text) for row in rows for text in re.findall(r"`([^`]+)`", row)]
        for file in sorted(readme.parent.iterdir()):
            if file.suffix in DATA_SUFFIXES:
                flags = [words[1:] for words in listed if words[0] == file.name] or [[]]
                for words in flags:
                    if "--bootstrap" not in words:
                        yield file, [word for word in words if word not in ("--out", "DIR")]
    for file in sorted(cases.glob("inputs/times/*.csv")):
        yield file, ["--time", pd.read_csv(file, nrows=0).columns[0]]


def case_record(file: Path, flags: list[str]) -> Record:
    messages, status = io.StringIO(), 0
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(file.parent):
        out = Path(scratch, "fit")
        with contextlib.redirect_stderr(messages), contextlib.redirect_stdout(io.StringIO()):
            try:
                status = command(["fit", file.name, *flags, "--jobs", "1", "--out", str(out)]) or 0
            except SystemExit as stop:
                status = int(stop.code or 0)
            except RecursionError as crash:
                status = -1
                print(repr(crash), file=messages)
        text = messages.getvalue().replace(scratch, "").splitlines()
        record: Record = {"status": {"status": [status]}, "fit text": text}
        for name in ("edges", "effects"):
            if (out / f"{name}.csv").exists():
                record[name] = as_record(pd.read_csv(out / f"{name}.csv"))
        if (out / "model.json").exists():
            model = hmrs.CausalModel.load(out / "model.json")
            attempt(record, "what_if", lambda: model.what_if(**first_change(model)))
    return record


def record_all(folder: Path, cases: Path | None, only: str) -> None:
    protocols = f"{TABLES} {SERIES} {SCREENS}".split()
    jobs = {f"protocol {name}": partial(protocol_record, name) for name in protocols}
    for file, flags in case_commands(cases.resolve()) if cases else ():
        name = " ".join(["case", file.parent.name, file.name, *flags])
        jobs[name] = partial(case_record, file, flags)
    folder.mkdir(parents=True, exist_ok=True)
    for name, job in jobs.items():
        if re.search(only, name):
            start = time.process_time()
            record = job()
            (folder / f"{name}.json").write_text(json.dumps(record, default=str))
            print(f"{time.process_time() - start:5.1f} s  {name}", file=sys.stderr)


def differences(before: Record, after: Record, with_text: bool) -> Iterator[str]:
    for name in sorted(before.keys() | after.keys()):
        old, new = before.get(name, {}), after.get(name, {})
        if name.endswith((" text", " error")):
            if len(old) != len(new) or (with_text and old != new):
                yield f"{name}: {len(old)} messages, then {len(new)}"
                yield from (f"    - {line}" for line in old if line not in new)
                yield from (f"    + {line}" for line in new if line not in old)
        elif list(old) != list(new):
            yield f"{name}: the columns {list(old)}, then {list(new)}"
        else:
            for column in old:
                change = change_in(old[column], new[column])
                if change:
                    yield f"{name}, {column}: {change}"


def change_in(old: list[Any], new: list[Any]) -> str | None:
    if len(old) != len(new):
        return f"{len(old)} rows, then {len(new)}"
    if not all(isinstance(value, int | float) for value in old + new):
        return None if list(map(str, old)) == list(map(str, new)) else "other values"
    first, second = np.array([old, new], float)
    apart = ~np.isclose(first, second, rtol=1e-6, atol=1e-9, equal_nan=True)
    if not apart.any():
        return None
    return f"{apart.sum()} of {len(old)} differ, as {first[apart][0]:.5g} -> {second[apart][0]:.5g}"


def compare(before: Path, after: Path, with_text: bool) -> int:
    files, changed = sorted(after.glob("*.json")), 0
    for file in files:
        old, new = (json.loads(path.read_text()) for path in (before / file.name, file))
        lines = list(differences(old, new, with_text))
        if lines:
            changed += 1
            print(file.stem, *lines, sep="\n  ")
    print(f"{changed} of {len(files)} records differ")
    return int(changed > 0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    actions = parser.add_subparsers(dest="action", required=True)
    recording = actions.add_parser("record")
    recording.add_argument("folder", type=Path)
    recording.add_argument("--cases", type=Path, help="a folder of case files with READMEs")
    recording.add_argument("--only", default="", help="a regular expression for records' names")
    comparing = actions.add_parser("compare")
    comparing.add_argument("folders", type=Path, nargs=2)
    comparing.add_argument("--text", action="store_true", help="compare messages' wording too")
    arguments = parser.parse_args()
    if arguments.action == "record":
        record_all(arguments.folder, arguments.cases, arguments.only)
    else:
        sys.exit(compare(*arguments.folders, arguments.text))
