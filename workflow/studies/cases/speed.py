"""CPU time on one thread, beside that of a yardstick which takes turns with it in the same run."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

# It is timed in a subprocess. The import puts its code in the hash that names the results.
import hmrs.cli  # noqa: F401
from hmrs import HMRS, RefinedHMRS, read_table
from hmrs.simulation import Dataset

from .figures import Figures, Mean
from .fitting import draw, fit_adaptive

Work = Callable[[], object]
_FITS: dict[str, Callable[[Dataset], object]] = {
    "hmrs": lambda table: HMRS().fit(table.X),
    "refined": lambda table: RefinedHMRS().fit(table.X),
    "adaptive": fit_adaptive,
}
# Work that takes less than this is repeated, since its first turn also loads the compiled code.
_REPEAT_BELOW_SECONDS = 4


def _cpu_seconds(work: Work) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _best_times(first: Work, second: Work) -> tuple[float, float]:
    """Each keeps its best of up to three turns, since a busy machine only adds time."""
    turns: list[tuple[float, float]] = []
    while len(turns) < 3 and (not turns or sum(turns[-1]) < _REPEAT_BELOW_SECONDS):
        turns.append((_cpu_seconds(first), _cpu_seconds(second)))
    return min(turn[0] for turn in turns), min(turn[1] for turn in turns)


def _compared(seconds: float, yardstick: str, its_seconds: float) -> Figures:
    def to_two_digits(value: float) -> Mean:
        return Mean(value, max(0, 1 - int(np.floor(np.log10(value)))))

    return {
        "Seconds": to_two_digits(seconds),
        yardstick: to_two_digits(its_seconds),
        "Ratio": to_two_digits(seconds / its_seconds),
    }


def _warmed_up(estimator: str, data: dict[str, Any]) -> Callable[[Dataset], object]:
    """Return the function that fits, once it has loaded its code on a small table."""
    fit = _FITS[estimator]
    fit(draw(0, data.get("protocol", "paper"), p=10, n=300))
    return fit


def beside_flop(seed: int, data: dict[str, Any]) -> Figures:
    """FLOP's time leaves out the logs and the standardising. Ours is the whole of `fit`."""
    import flopsearch

    table = draw(seed, **data)
    logs = np.log(table.X)
    standardised = (logs - logs.mean(axis=0)) / logs.std(axis=0)
    ours, flop = _best_times(
        partial(_warmed_up("refined", data), table),
        partial(flopsearch.flop, standardised, 2.0, restarts=0),
    )
    return _compared(ours, "FLOP", flop)


def beside_refined(seed: int, data: dict[str, Any]) -> Figures:
    """RefinedHMRS takes only positive values, so it gets a `paper` table of the same size."""
    plain: dict[str, Any] = data | {"protocol": "paper"}
    adaptive, refined = _best_times(
        partial(_warmed_up("adaptive", data), draw(seed, **data)),
        partial(_warmed_up("refined", plain), draw(seed, **plain)),
    )
    return _compared(adaptive, "RefinedHMRS", refined)


def tenfold(seed: int, estimator: str, data: dict[str, Any], size: str) -> Figures:
    """Time a table with ten times the `size`, which is "p" or "n", beside the table itself."""
    fit = _warmed_up(estimator, data)
    larger = draw(seed, **data | {size: 10 * data[size]})
    after, before = _best_times(partial(fit, larger), partial(fit, draw(seed, **data)))
    return _compared(after, "At a tenth", before)


def reading(seed: int, p: int, n: int, genes_in_rows: bool = False) -> Figures:
    rng = np.random.default_rng(seed)
    options: dict[str, Any] = {}
    if genes_in_rows:
        counts = rng.poisson(rng.lognormal(0, 3, p) * rng.gamma(5, 0.2, (n, p)))
        columns = {"gene": [f"g{j}" for j in range(p)]}
        columns |= {f"S{i}": sample for i, sample in enumerate(counts)}
        options = {"transpose": True, "most_variable": 100, "as_measured": True}
    else:
        columns = {f"x{j}": column for j, column in enumerate(rng.lognormal(size=(p, n)).round(6))}
    with TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        csv.write_csv(pa.table(columns), path)
        ours, plain = _best_times(partial(read_table, path, **options), partial(pd.read_csv, path))
    return _compared(ours, "pandas.read_csv", plain)


class _Cost(NamedTuple):
    seconds: float
    gigabytes: float


def _run_python(*arguments: object, **variables: str) -> _Cost:
    """Run Python on one thread, with bytecode kept as an installation keeps it."""
    settings = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-P", *map(str, arguments)]
    with TemporaryFile("w+") as errors:
        process = subprocess.Popen(
            command, env=os.environ | settings | variables, stdout=subprocess.DEVNULL, stderr=errors
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            errors.seek(0)
            raise RuntimeError(f"{command} failed:\n{errors.read()}")
    bytes_in_unit = 1 if sys.platform == "darwin" else 1024
    return _Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * bytes_in_unit / 1e9)


def command(
    seed: int,
    p: int,
    n: int,
    protocol: str = "paper",
    report: bool = False,
    empty_cache: bool = False,
    other_processor: bool = False,
) -> Figures:
    """Time the whole of `hmrs fit`, beside Python's import of pandas and scikit-learn."""
    with TemporaryDirectory() as folder:
        # A command's peak memory counts its parent's, so this process never holds the table.
        sizes = "-p", p, "-n", n, "--seed", seed, "--protocol", protocol
        _run_python("-m", "hmrs", "simulate", "--out", folder, *sizes)
        variables: dict[str, str] = {}
        if empty_cache:
            variables |= {"NUMBA_CACHE_DIR": f"{folder}/numba", "XDG_CACHE_HOME": f"{folder}/cache"}
        if other_processor:
            variables["NUMBA_CPU_NAME"] = "generic"
        flags = ["--jobs", "1", *(["--out", f"{folder}/fit"] if report else [])]
        fit = _run_python("-m", "hmrs", "fit", f"{folder}/data.csv", *flags, **variables)
    imports = _run_python("-c", "import pandas, sklearn.base")
    figures = _compared(fit.seconds, "The import", imports.seconds)
    return figures | {"Memory in GB": Mean(fit.gigabytes, 1)}
