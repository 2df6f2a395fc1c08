"""The scores beside F1: lags, false edges where none is true, partial truths and held-out rows."""

import numpy as np
import pandas as pd

from hmrs._reporting.exhibits import Table
from hmrs._wording import counted

from .collect import Results
from .metrics import metric_named, users_metrics
from .ranks import groups_of_blocks
from .statistics import with_interval
from .tables import INTERVALS, cell_table, spread_note, tuning_note

_RIGHT_WAY = (
    "Of the pairs that a graph joins and whose direction is known, right way is the share that "
    "point that way. An undirected pair counts half, and a coin gets 0.5. A graph that joins no "
    "such pair has no score."
)


def lag_table(results: Results) -> Table:
    with_lags = set(results.rows.protocol[results.rows.lag_recall.notna()])
    note = (
        f"{INTERVALS} An edge's lag is the one with the largest weight. A method without lags has "
        "all its edges at lag 0."
    )
    series = results.on(lambda cell: cell.protocol in with_lags)
    return cell_table(
        series, "lags", "True edges with the right lag", ["lag_share", "lag_recall"], note
    )


def false_edge_table(results: Results) -> Table:
    unrelated = results.on(lambda cell: cell.yardstick == "false_edges")
    note = f"{INTERVALS} Fewer is better. These data are in no mean of F1. {tuning_note(unrelated)}"
    metrics = ["false_edges", *users_metrics(results)]
    return cell_table(unrelated, "false_edges", "Edges where the truth has none", metrics, note)


def right_way_table(results: Results) -> Table:
    partial = results.on(lambda cell: cell.yardstick == "right_way")
    note = (
        f"{_RIGHT_WAY} No edge counts as false, and these data are in no mean of F1."
        f"{spread_note(partial)}"
    )
    metrics = ["right_way", "edges", "seconds"]
    return cell_table(partial, "right_way", "Directions, where the truth is partial", metrics, note)


def right_way_means(results: Results) -> Table:
    """Average over the sources with a partial truth, each counting once."""
    partial = results.on(lambda cell: cell.yardstick == "right_way")
    name, title = "right_way_means", "Mean right way over the sources with a partial truth"
    if partial.rows.empty:
        return Table(name, title, pd.DataFrame())
    rows = [
        (
            group.name,
            method,
            scores[np.isfinite(scores)].mean(),
            np.isfinite(scores).sum(),
            len(scores),
        )
        for group in groups_of_blocks(partial, metric_named(partial, "right_way"))
        for method, scores in group.scores.astype(float).items()
    ]
    numbers = pd.DataFrame(rows, columns=["data", "method", "right_way", "scored", "sources"])
    display = {
        "Data": numbers.data.mask(numbers.data.duplicated(), ""),
        "Method": numbers.method.map(partial.label),
        "Right way": [with_interval(mean, digits=2) for mean in numbers.right_way],
        "Scored on": [
            f"{row.scored} of {counted(row.sources, 'source')}" for row in numbers.itertuples()
        ],
    }
    note = f"{_RIGHT_WAY} Means over different sources cannot be compared."
    return Table(name, title, pd.DataFrame(display), note, numbers, label_columns=2)


def held_out_table(results: Results) -> Table:
    screens = results.on(lambda cell: cell.yardstick == "held_out_f1")
    note = (
        "A graph is fitted to half of the rows, and predicts that a target shifts all that a path "
        "from it reaches. Confirmed is the share of those pairs with p < 0.05 in the other half. "
        "Found is the share of the pairs with p < 0.00001 there that it predicts. Held-out F1 is "
        f"their harmonic mean.{spread_note(screens)}"
    )
    metrics = ["predicted_pairs", "confirmed", "found", "held_out_f1", "seconds"]
    return cell_table(screens, "held_out", "Screens, scored on held-out rows", metrics, note)
