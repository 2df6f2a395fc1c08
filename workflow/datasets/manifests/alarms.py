"""A log of alarms, as the number of each type that started in each bin of time."""

import tarfile
from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd


def read(path: Path, bin_seconds: int) -> tuple[pd.DataFrame, np.ndarray]:
    with tarfile.open(path) as archive:
        log = pd.read_csv(_member(archive, "Alarm.csv"))
        graph = np.load(_member(archive, "DAG.npy"), allow_pickle=False)
    bins = (log.start_timestamp // bin_seconds).to_numpy(int)
    counts = np.zeros((np.ptp(bins) + 1, len(graph)))
    np.add.at(counts, (bins - bins.min(), log.alarm_id), 1)
    types = np.array([f"A{number}" for number in range(len(graph))])
    return pd.DataFrame(counts, columns=types), types[np.argwhere(graph)]


def _member(archive: tarfile.TarFile, name: str) -> BytesIO:
    (member,) = [entry for entry in archive if Path(entry.name).name == name]
    stream = archive.extractfile(member)
    assert stream is not None, "the checksum vouches that it is a file"
    return BytesIO(stream.read())
