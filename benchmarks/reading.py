"""The time of `read_table` on large CSV files, over that of `pandas.read_csv`."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv
from timing import seconds

from hmrs import read_table


def tables() -> Iterator[tuple[str, pa.Table, dict[str, Any]]]:
    rng = np.random.default_rng(0)
    for n, p in ((1_000_000, 10), (2_000, 10_000)):
        columns = list(rng.lognormal(size=(p, n)).round(6))
        yield f"{n:,} rows of {p:,} columns", pa.table(columns, [f"x{j}" for j in range(p)]), {}
    counts = rng.poisson(rng.lognormal(0, 3, 60_000) * rng.gamma(5, 0.2, (100, 60_000)))
    genes = {"gene": [f"g{j}" for j in range(60_000)]}
    yield (
        "60,000 genes in 100 samples, transposed and cut to 100",
        pa.table(genes | {f"S{k}": column for k, column in enumerate(counts)}),
        {"transpose": True, "most_variable": 100, "as_measured": True},
    )


def main() -> None:
    print("| File | CPU seconds | Times `pandas.read_csv` |\n|---|---|---|")
    with TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, table, options in tables():
            csv.write_csv(table, path)
            ours = seconds(partial(read_table, path, **options))
            theirs = seconds(partial(pd.read_csv, path))
            print(f"| {name} | {ours:.1f} | {ours / theirs:.1f} |", flush=True)


if __name__ == "__main__":
    main()
