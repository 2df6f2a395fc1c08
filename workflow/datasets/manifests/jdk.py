"""The builds, and the source's edges out of the switches that were set."""

from pathlib import Path
from zipfile import ZipFile

import pandas as pd

_SWITCHES = ["debug", "obfuscate", "optimize", "parallelgc"]


def read(path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    with ZipFile(path) as archive:
        builds = pd.read_csv(archive.open("jdk_data.csv"))
        edges = pd.read_csv(archive.open("jdk_target.csv"), sep=";")
    builds["unit"], _ = builds.pop("repo_name").factorize()
    return builds.drop(columns="trial"), edges[edges.iloc[:, 0].isin(_SWITCHES)]
