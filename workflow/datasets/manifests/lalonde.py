"""The trial's two arms, and then the two surveys."""

from pathlib import Path

import pandas as pd


def read(trial: Path, psid: Path, cps: Path) -> pd.DataFrame:
    samples = {"nsw": trial, "cps": cps, "psid": psid}
    people = pd.concat(
        pd.read_csv(path, index_col="rownames").assign(condition=name)
        for name, path in samples.items()
    ).reset_index(drop=True)
    arms = people.trt.map({0: "nsw_control", 1: "nsw_treated"})
    return people.assign(condition=people.condition.mask(people.condition == "nsw", arms))
