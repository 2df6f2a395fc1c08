"""SERGIO's file has a row for each gene, and the cells of each type one after another."""

from pathlib import Path

import pandas as pd

_CELLS_OF_A_TYPE = 300


def read(expression: Path, network: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    by_gene = pd.read_csv(expression, header=None, skiprows=1, index_col=0)
    cells = pd.DataFrame(by_gene.to_numpy().T, columns=by_gene.index.map("G{}".format))
    edges = pd.read_csv(network, header=None).map("G{}".format)
    return cells.assign(condition=cells.index // _CELLS_OF_A_TYPE), edges
