"""The process in which a method runs. It is given a table, and never the true graph."""

import os
import random
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Callable
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

_MOST_WARNINGS = 5
# The margin from which RefinedHMRS calls a direction decided.
_DECISIVE_MARGIN = 3


def main() -> None:
    channel, lifeline = map(int, sys.argv[1:])
    # Before any library starts threads, which would make forking unsafe.
    _fork_watchdog(channel, lifeline)
    connection = Connection(channel)
    method = connection.recv()
    if method["import_path"]:
        sys.path.append(method["import_path"])
        os.chdir(method["import_path"])
    connection.send(_guarded(_start, method))
    while True:
        connection.send(_guarded(_fit, method["target"], *connection.recv()))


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


def _build(target: str, settings: dict[str, Any]) -> Any:
    module, _, name = target.rpartition(".")
    return getattr(import_module(module), name)(**settings)


def _start(method: dict[str, Any]) -> dict[str, Any]:
    """Pay for imports and compilation here, so that no fit's time includes them."""
    import_module(method["target"].rpartition(".")[0])
    if method["warm_up"]:
        from hmrs.simulation import simulate

        _build(method["target"], method["settings"]).fit(simulate(p=5, d=2, n=100).X)
    return {}


def _fit(
    target: str, settings: dict[str, Any], X: Any, keywords: dict[str, Any], seed: int
) -> dict[str, Any]:
    import numpy as np

    # For methods that draw from the global generators.
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    # The kinds of column are a setting, and no argument of fit.
    model = _build(target, settings | {k: own for k, own in keywords.items() if k == "kinds"})
    keywords = {key: own for key, own in keywords.items() if key != "kinds"}
    shape = X.shape
    can_measure = _reset_peak_memory()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        start = time.perf_counter()
        model.fit(X, **keywords)
        seconds = time.perf_counter() - start
    messages = sorted({f"{item.category.__name__}: {item.message}" for item in caught})
    return {
        "seconds": seconds,
        "peak_mb": _peak_memory_mb() if can_measure else 0.0,
        "warnings": messages[:_MOST_WARNINGS],
        "implementation": str(getattr(model, "implementation_", "")),
        **_read_result(model, shape[1]),
    }


def _read_result(model: Any, p: int) -> dict[str, Any]:
    import numpy as np

    from hmrs._storage.records import encode_graph, encode_lags

    details: dict[str, Any] = {"cyclic": True} if getattr(model, "cyclic_", False) else {}
    if (lagged := getattr(model, "lagged_adjacency_", None)) is not None:
        from hmrs.metrics import summary_graph

        lagged = np.asarray(lagged, dtype=float)
        shaped = lagged.shape[1:] == (p, p) and len(lagged)
        if not shaped or not np.isfinite(lagged).all() or lagged[0].diagonal().any():
            raise ValueError(
                f"lagged_adjacency_ must be a finite (lags + 1, {p}, {p}) array with a zero "
                "diagonal at lag 0."
            )
        adjacency, details["lagged_edges"] = summary_graph(lagged), encode_lags(lagged)
    else:
        adjacency = np.asarray(model.adjacency_, dtype=float)
    if adjacency.shape != (p, p) or not np.isfinite(adjacency).all() or adjacency.diagonal().any():
        raise ValueError(f"adjacency_ must be a finite ({p}, {p}) matrix with a zero diagonal.")
    order = getattr(model, "causal_order_", None)
    if order is not None and sorted(order := [int(j) for j in order]) != list(range(p)):
        raise ValueError(f"causal_order_ must list each of the {p} column indices once.")
    return {**encode_graph(adjacency), "order": order, **details, **_decided(model, adjacency)}


def _decided(model: Any, adjacency: Any) -> dict[str, Any]:
    """List the edges whose direction the method vouches for, if it says so."""
    import numpy as np

    if hasattr(model, "decided_"):
        decided = np.asarray(model.decided_)
    elif hasattr(model, "direction_margins_"):
        decided = np.asarray(model.direction_margins_) >= _DECISIVE_MARGIN
    else:
        return {}
    if decided.shape != adjacency.shape or decided.dtype != bool:
        raise ValueError(f"decided_ must be a boolean matrix of the shape {adjacency.shape}.")
    return {"decided": np.argwhere(decided & (adjacency != 0)).tolist()}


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
