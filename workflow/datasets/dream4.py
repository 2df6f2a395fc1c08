"""Gene networks with feedback from the DREAM4 challenge: not real, but someone else's mechanism."""

from pathlib import Path

import numpy as np
import pandas as pd

from .public_data import PublicFile
from .source import UNCHECKED_COPY, PublicTable, Reading, on_github

_CREDIT = f"DREAM4, by GeneNetWeaver: Marbach, Schaffter, Prill et al., 2009-2010; {UNCHECKED_COPY}"
_ROWS_OF_A_RUN = 21
# Of each network's series, and of its graph.
_CHECKSUMS = {
    "size10_1": (
        "12efba7f752d29b18440615ee5f89021805aee4ccd2574e8e848fb30737b834c",
        "cf569f66794490eb68b50c85397dead8aa39d95899eafd75522b62b269565fd4",
    ),
    "size10_2": (
        "7e309df66d721839fb00aa20896f5b3929d4b28b408f85e627a0469df0d5ff30",
        "9eed1d9baf9bc9bdea17328ae0af5a65c5086288522d2e2fb928ac64c3d7c7f5",
    ),
    "size10_3": (
        "a0067ff32147151ebcdc9376a0181434948deb44fd1301124b5a1ac00f11db87",
        "0f4c113f5f1d229a70fc5bb9d116cec651c1bdd98b511fc324d392ad58fdb2e2",
    ),
    "size100_1": (
        "a36cd8541bee50977a4e35405944c52cbaffd0e336461d58c3cf07f08dbff0c2",
        "f8df8ab261ac320b7695a3b925f4b2f50027ece06ccf1c2ad2838366c6879985",
    ),
    "size100_2": (
        "a89ee4bc75b798e7d7791bbfe960d2f3f0087085e2501323462aeeaecf09bd24",
        "5bdf23ce7c28c7f0c2316661632ea17d2c1b79295507cbf12fd4010000d2f3d9",
    ),
}


def _read(series: Path, graph: Path) -> Reading:
    frame = pd.read_csv(series, sep="\t")
    pairs = pd.read_csv(graph, sep="\t", names=["cause", "effect", "present"])
    runs, steps = np.divmod(np.arange(len(frame)), _ROWS_OF_A_RUN)
    edges = pairs.loc[pairs.present == 1, ["cause", "effect"]].to_numpy().tolist()
    return Reading(frame, edges, time=steps, units=runs)


def _file(name: str, sha256: str) -> PublicFile:
    commit = "e565a889111e50688630159ae9b0ab93fbd26439"
    url = on_github("lab319/GRNs_nonlinear_ODEs", commit, f"DREAM4/{name}")
    return PublicFile(f"dream4/{name}", url, sha256)


def _table(network: str, of_series: str, of_graph: str) -> PublicTable:
    size = network.partition("_")[0]
    files = (
        _file(f"insilico_{network}_timeseries.tsv", of_series),
        _file(f"insilico_{network}_goldstandard.tsv", of_graph),
    )
    if size == "size10":
        return PublicTable(files, _CREDIT, "development", read=_read, family="dream4_10")
    return PublicTable(files, _CREDIT, "test", read=_read, family="dream4_100")


TABLES = {f"dream4/{network}": _table(network, *sums) for network, sums in _CHECKSUMS.items()}
