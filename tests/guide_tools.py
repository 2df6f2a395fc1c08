"""What the guide to the benchmark must leave behind. As a script, it first runs the guide."""

import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd

from hmrs import open_run

GUIDE = Path(__file__).parents[1] / "docs/guides/benchmark.md"


def check_the_benchmark_guide(folder):
    mine, again, together = (
        open_run(folder / "results" / name).scores for name in ("mine", "again", "together")
    )
    methods = {"by_spread", "by_spread_bagged"} | (
        {"partial"} if shutil.which("Rscript") else set()
    )
    assert set(mine.method) == methods
    assert set(mine.protocol) == {"chain", "er_linear"}
    assert (mine.status == "ok").all(), mine.reason
    assert (mine.query("protocol == 'chain'").missed == 0).all()
    pd.testing.assert_frame_equal(again.drop(columns="seconds"), mine.drop(columns="seconds"))
    assert len(together) == len(mine) + len(pd.read_csv(folder / "reference/scores.csv"))
    assert (together.missed.notna() == together.method.isin(methods)).all()
    for name in ("overview", "ranks"):
        table = pd.read_csv(folder / f"results/together/tables/{name}.csv")
        assert set(table.data) == {"simulated data that all methods share"}
        assert set(table.method) == set(together.method)


if __name__ == "__main__":
    blocks = re.findall(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', GUIDE.read_text(), re.M | re.S)
    for kind, title, code in blocks:
        if title:
            Path(title).write_text(code)
        elif kind == "sh":
            subprocess.run(["bash", "-euo", "pipefail", "-c", code], check=True)
    check_the_benchmark_guide(Path())
