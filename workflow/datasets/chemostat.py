"""Rotifers that graze on algae, in ten experiments with about one sample a day."""

from pathlib import Path

import pandas as pd

from .public_data import PublicFile
from .source import PublicTable, Reading, on_github

_CREDIT = "Blasius, Rudolf, Weithoff, Gaedke and Fussmann, Nature 577, 2020 (MIT)"
_GRAPH = {"algae": ["rotifers"], "rotifers": ["algae"]}
_CHECKSUMS = (
    "93c7a7ad0833e5195b75050baa8f655fb73222008d322488efdcae0f41662a5e",
    "c27dcbef59b2033e2d87cc4ee1abc00fbddc6eff22d7d5aaa621f97d16c16494",
    "735c9237fcdff40711f85324260ac8f1b2cba3cf6dac7d50c23d968ee709bc59",
    "f3b8d8035a9bf8313a85def163cecce7106023b764d90499305cd64ab5673cd5",
    "136431bf3ef6081af7232938ebcfd84384f0fadbdb5fc770d3bd6b376665943c",
    "222a6961391876d0d07803b88220565ed064fd393e14b395d159aa8f5145aed7",
    "07c8ef4f1f075b05d2c8fa28e9b1602ea8302694749a5f14a45118f9c6de3f44",
    "3bd7afd6b42791ae20b8f94625d45bbcb38e87294dff6448c6b3ac794755888e",
    "d6fedb478990f83a9e433b8a172f0dfc8a97956e3daa5833dca0bc6e27e5b943",
    "1a1fe04e70e2fb5367d47cb5e1d0176b3654b84d558adaf2bde734c5c923b4b9",
)


def _read(path: Path) -> Reading:
    frame = pd.read_csv(path, header=0, names=["day", "algae", "rotifers"], usecols=range(3))
    days = frame.pop("day").to_numpy(float)
    return Reading(frame, time=days)


def _table(number: int, sha256: str) -> PublicTable:
    url = on_github(
        "berndblasius/WaveletAnalysis",
        "5424602a7e4552cc3d60427c14e61f67bcd9e09b",
        f"data/chemostat_experiments/C{number}.csv",
    )
    file = PublicFile(f"chemostat/C{number}.csv", url, sha256)
    # With two columns that are joined both ways, no edge can be wrong.
    return PublicTable((file,), _CREDIT, "development", _GRAPH, _read, "chemostat", in_means=False)


TABLES = {f"chemostat/{k}": _table(k, sha256) for k, sha256 in enumerate(_CHECKSUMS, start=1)}
