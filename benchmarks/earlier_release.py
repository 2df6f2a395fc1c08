"""The release that some speed targets are set against, taken from the repository's history."""

import pickle
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path
from timing import python

RELEASE = "c827324"
_TIMER = """
import pickle, sys, time
from hmrs import RefinedHMRS
while sys.stdin.buffer.peek():
    X, start = pickle.load(sys.stdin.buffer), time.process_time()
    RefinedHMRS().fit(X)
    print(time.process_time() - start, flush=True)
"""


def release_variables() -> dict[str, str]:
    """Return the environment in which `import hmrs` gives the release."""
    # Always the same folder, since the release's compiled code belongs to its path.
    folder = user_cache_path("hmrs") / "releases" / RELEASE
    if not (folder / "hmrs").exists():
        command = ["git", "archive", RELEASE, "hmrs"]
        archive = subprocess.check_output(command, cwd=Path(__file__).parents[1])
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return {"PYTHONPATH": str(folder)}


@contextmanager
def release_timer() -> Iterator[Callable[[np.ndarray], float]]:
    """Yield a function from a table to the CPU seconds of the release's RefinedHMRS on it."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with python(["-c", _TIMER], release_variables(), **pipes) as process:

        def timer(X: np.ndarray) -> float:
            pickle.dump(X, process.stdin)
            process.stdin.flush()
            return float(process.stdout.readline())

        yield timer
