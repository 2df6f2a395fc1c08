"""`hmrs simulate`."""

import sys
from argparse import Namespace

import numpy as np
import pandas as pd

from hmrs._reading.options import check_size
from hmrs._reporting.escaping import write_csv
from hmrs.simulation import simulate

from ._folder import check_folder, staged_folder

_RECORD = "simulation.json"


def run(arguments: Namespace) -> None:
    settings = {key: getattr(arguments, key) for key in ("p", "d", "n", "seed", "protocol")}
    check_size(arguments.n, arguments.p)
    check_folder(arguments.out, _RECORD, ["data.csv", "true_edges.csv"])
    data = simulate(**settings)
    names = np.array([f"x{j}" for j in range(arguments.p)])
    causes, effects = np.nonzero(data.adjacency)
    weights = data.adjacency[causes, effects]
    edges = pd.DataFrame({"cause": names[causes], "effect": names[effects], "weight": weights})
    with staged_folder(arguments.out, _RECORD, {**settings, "redraws": data.redraws}) as folder:
        write_csv(pd.DataFrame(data.X, columns=names), folder / "data.csv")
        write_csv(edges, folder / "true_edges.csv")
    print(f"Wrote data.csv and true_edges.csv to {arguments.out}", file=sys.stderr)
