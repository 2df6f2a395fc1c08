"""Each method's means over a group of data sets, such as the test tables."""

from collections import Counter

import numpy as np
import pandas as pd

from .collect import CELL, SHARED, Results
from .metrics import chosen_score, featured
from .real_groups import groups_apart, groups_in_means

_MEANS = ["f1", "skeleton_f1", "shd", "seconds", "cpdag_f1"]
_PAIR_COUNTS = ["directed", "directed_right", "decided", "decided_right"]
# Up to this many protocols are reported one by one. More would crowd the overview.
_FEW_PROTOCOLS = 3


def leaderboard(results: Results) -> pd.DataFrame:
    """Return a row for each group, named in `data`, and each method that ran on all of it.

    Where no two methods did, the cells on which all of them ran are a further group.
    `X_spread` is the standard deviation of a mean over subsamples of real tables.
    """
    rows, halves = (_weighted(results, frame) for frame in (results.rows, results.subsamples))
    shared = _shared_cells(rows)
    rows, halves = (_with_shared(frame, shared) for frame in (rows, halves))
    scores = [metric.name for metric in featured(results, "f1", "skeleton_f1", "average_precision")]
    metrics = list(dict.fromkeys(_MEANS + scores))
    cells = rows.drop_duplicates(["data", *CELL]).data.value_counts()
    table = _means(rows, ["data", "method"], metrics)
    for status in ("ok", "timeout", "error"):
        table[status] = (rows.status == status).groupby([rows.data, rows.method]).sum()
    # A half on which a fit failed has a mean over other tables.
    finished = (halves.status == "ok").groupby([halves.data, halves.method, halves.seed])
    by_half = _means(halves[finished.transform("all")], ["data", "method", "seed"], metrics)
    table = table.join(by_half[scores].groupby(["data", "method"]).std().add_suffix("_spread"))
    table["cells"] = (
        rows.drop_duplicates(["data", *CELL, "method"]).groupby(["data", "method"]).size()
    )
    # The tables that stand alone follow the means.
    table = table.reset_index()
    places = table.data.factorize()[0] + len(table) * table.data.str.startswith("table ")
    table = table.iloc[np.argsort(places, kind="stable")]
    return table[table.cells == table.data.map(cells)].reset_index(drop=True)


def _weighted(results: Results, rows: pd.DataFrame) -> pd.DataFrame:
    """Give each row its group and its weight. The tables of one source share a weight of 1.

    A row that belongs to two groups is there twice.
    """
    cells = results.plan.cells
    protocols = {cell.protocol for cell in cells if cell.kind == "simulated"}
    few = len(protocols) <= _FEW_PROTOCOLS
    members = [
        (name, f"{name} protocol" if few else "simulated data", name, 1.0) for name in protocols
    ]
    for group, tables in (groups_in_means(cells) | groups_apart(cells)).items():
        sizes = Counter(tables.values())
        members += [(name, group, source, 1 / sizes[source]) for name, source in tables.items()]
    membership = pd.DataFrame(members, columns=["protocol", "data", "_source", "weight"])
    return rows.astype({"protocol": str}).merge(membership, on="protocol", how="left")


def _shared_cells(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Return the cells with rows of all methods, for each group that no two methods cover."""
    shared = []
    for _, group in rows.groupby("data", sort=False):
        ran = group.groupby([*CELL, "method"]).size().unstack().notna()
        if ran.all().sum() < 2 <= ran.shape[1] and ran.all(axis="columns").any():
            cells = ran.index[ran.all(axis="columns")].to_frame(index=False)
            shared.append(group.merge(cells).drop_duplicates(CELL)[["data", "_source", *CELL]])
    return shared


def _with_shared(rows: pd.DataFrame, shared: list[pd.DataFrame]) -> pd.DataFrame:
    parts = [rows]
    for cells in shared if len(rows) else []:
        # The halves of a real table have another n.
        is_real = (rows.kind == "real") & rows.protocol.isin(cells.protocol)
        is_shared = is_real | pd.MultiIndex.from_frame(rows[CELL]).isin(cells.set_index(CELL).index)
        part = rows[is_shared & (rows.data == cells.data.iloc[0])]
        tables = cells.groupby("_source").protocol.nunique()
        parts.append(
            part.assign(data=part.data + f" {SHARED}", weight=1 / part._source.map(tables))
        )
    return pd.concat(parts, ignore_index=True)


def _means(rows: pd.DataFrame, by: list[str], metrics: list[str]) -> pd.DataFrame:
    values = rows[list(dict.fromkeys(metrics + _PAIR_COUNTS))].astype(float)
    keys = [rows[key] for key in by]

    def total(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.mul(rows.weight.astype(float), axis=0).groupby(keys, sort=False).sum()

    means = total(values) / total(values.notna()).replace(0, np.nan)
    return means[metrics].assign(
        direction_share=means.directed_right / means.directed,
        decided_share=means.decided / means.directed,
        decided_right_share=means.decided_right / means.decided,
    )


def contenders(results: Results, table: pd.DataFrame) -> pd.DataFrame:
    """Keep the methods that are no oracle, finished every fit and have a score, the best first."""
    score = chosen_score(results)
    fair = table[~results.is_oracle(table.method) & (table.timeout + table.error == 0)]
    scored = fair.dropna(subset=score.name)
    return scored.sort_values(score.name, ascending=not score.higher_is_better, kind="stable")
