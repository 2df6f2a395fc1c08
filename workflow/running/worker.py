"""The process in which a method runs. It is given a table, and never the true graph."""

import os
import random
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from ..importing import load

# A method may warn once for each column, which would bury a row of fits.csv.
_MOST_WARNINGS = 5


def main() -> None:
    channel, lifeline = map(int, sys.argv[1:])
    # Before any library starts threads, which would make forking unsafe.
    _fork_watchdog(channel, lifeline)
    connection = Connection(channel)
    method = connection.recv()
    if method["import_path"]:
        # The folder may be that of a stored run, which a replay must leave as it is.
        sys.dont_write_bytecode = True
        sys.path.append(method["import_path"])
        os.chdir(method["import_path"])
    connection.send(_guarded(_start, method))
    while True:
        connection.send(_guarded(_fit, method, *connection.recv()))


def _fork_watchdog(channel: int, lifeline: int) -> None:
    """End this process group when the job's process ends, even if the method hangs."""
    if os.fork() == 0:
        os.close(channel)
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)
    os.close(lifeline)


def _guarded(action: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
    try:
        return {"status": "ok", "reason": "", **action(*arguments)}
    except Exception as error:  # noqa: BLE001 - it becomes the row's reason, and is logged
        traceback.print_exc()
        return {"status": "error", "reason": f"{type(error).__name__}: {error}"}


def _start(method: dict[str, Any]) -> dict[str, Any]:
    """Pay for imports and compilation here, so that no fit's time includes them."""
    factory = load(method["target"])
    if method["warm_up"]:
        from hmrs.simulation import simulate

        factory(**method["settings"]).fit(simulate(p=5, d=2, n=100).X)
    return {}


def _fit(
    method: dict[str, Any], settings: dict[str, Any], X: Any, keywords: dict[str, Any], seed: int
) -> dict[str, Any]:
    import numpy as np

    from .answers import read_answer

    # For methods that draw from the global generators.
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    # The kinds of column are a setting, and no argument of fit.
    if "kinds" in keywords:
        settings = settings | {"kinds": keywords.pop("kinds")}
    factory, is_program = load(method["target"]), method["command"] is not None
    if is_program:
        model = factory(method["command"], settings, seed, method["scratch"])
    else:
        model = factory(**settings)
    p = X.shape[1]
    can_measure = _reset_peak_memory()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        start = time.perf_counter()
        model.fit(X, **keywords)
        seconds = time.perf_counter() - start
        peak_mb = _peak_memory_mb() if can_measure else 0.0
        answer = read_answer(model, p)
    messages = {f"{item.category.__name__}: {item.message}" for item in caught}
    # The warning that changes how the scores are read must not be crowded out.
    ordered = sorted(messages, key=lambda text: (not text.startswith("ScoresAsEdges"), text))
    return {
        "seconds": seconds,
        "peak_mb": model.peak_mb_ if is_program else peak_mb,
        "warnings": ordered[:_MOST_WARNINGS],
        "implementation": str(getattr(model, "implementation_", "")),
        **answer,
    }


def _reset_peak_memory() -> bool:
    """Use Linux's exact peak where it is offered. The supervisor samples memory everywhere."""
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return False
    return True


def _peak_memory_mb() -> float:
    kilobytes = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()
    return int(kilobytes[0]) / 1024 if kilobytes else 0.0


if __name__ == "__main__":
    main()
