"""The workbooks have a row for each service, and a matrix of caller by callee."""

from pathlib import Path

import numpy as np
import pandas as pd


def read(latencies: Path, calls: Path) -> tuple[pd.DataFrame, np.ndarray]:
    frame = pd.read_excel(latencies, header=None, index_col=0).transpose()
    callee_and_caller = np.argwhere(pd.read_excel(calls, header=None).to_numpy().T)
    return frame, frame.columns.to_numpy()[callee_and_caller]
