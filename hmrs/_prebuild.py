"""Compiling the kernels ahead of the first fit: python -m hmrs._prebuild

Building the package runs this. It fits small tables, so the kernels get exactly the argument types
that real fits give them, and a new kernel needs no entry here unless these fits never call it.

HMRS_KERNELS may name the kernels of an earlier build. Those that still fit are not compiled again.
"""

import os
import shutil
from pathlib import Path

from numba.core.config import reload_config

from hmrs._compiled.cache import PREBUILT
from hmrs._estimators.adaptive.estimator import AdaptiveHMRS
from hmrs._estimators.refined.estimator import RefinedHMRS
from hmrs.simulation import simulate


def use_every_kernel() -> None:
    # Wide enough for the search's table of answers to grow.
    RefinedHMRS().fit(simulate(p=40, d=4, n=500, seed=0).X)
    for protocol in ("counts", "mixed", "size", "batches"):
        data = simulate(p=8, d=2, n=300, seed=0, protocol=protocol)
        AdaptiveHMRS().fit(data.X, conditions=data.conditions)


def main() -> None:
    if PREBUILT.exists():
        shutil.rmtree(PREBUILT)
    PREBUILT.mkdir()
    earlier = os.environ.get("HMRS_KERNELS")
    if earlier:
        for kernel in Path(earlier).glob("*.kernel"):
            shutil.copy(kernel, PREBUILT)
    # An editable installation builds in the checkout.
    (PREBUILT / ".gitignore").write_text("*\n")
    os.environ["NUMBA_CACHE_DIR"] = str(PREBUILT)
    reload_config()
    use_every_kernel()


if __name__ == "__main__":
    main()
