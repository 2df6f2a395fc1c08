"""The scores beside F1: lags, false edges where there are no true ones, and held-out rows."""

import pandas as pd

from hmrs._reporting.exhibits import Table

from .collect import Results
from .statistics import summarise_cells
from .tables import INTERVALS, cell_labels, fit_counts, metric_columns, spread_note, tuning_note


def lag_table(results: Results) -> Table:
    with_lags = set(results.rows.protocol[results.rows.lag_recall.notna()])
    note = (
        f"{INTERVALS} An edge's lag is the one with the largest weight. A method without lags has "
        "all its edges at lag 0."
    )
    series = results.on(lambda cell: cell.protocol in with_lags)
    return _table(
        series, "lags", "True edges with the right lag", ["lag_share", "lag_recall"], note
    )


def false_edge_table(results: Results) -> Table:
    unrelated = results.on(lambda cell: cell.yardstick == "false_edges")
    note = f"{INTERVALS} Fewer is better. These data are in no mean of F1. {tuning_note(unrelated)}"
    return _table(unrelated, "false_edges", "Edges where the truth has none", ["false_edges"], note)


def held_out_table(results: Results) -> Table:
    screens = results.on(lambda cell: cell.yardstick == "held_out_f1")
    note = (
        "A graph is fitted to half of the rows, and predicts that a target shifts all that a path "
        "from it reaches. Confirmed is the share of those pairs with p < 0.05 in the other half. "
        "Found is the share of the pairs with p < 0.00001 there that it predicts. Held-out F1 is "
        f"their harmonic mean.{spread_note(screens)}"
    )
    metrics = ["predicted_pairs", "confirmed", "found", "held_out_f1", "seconds"]
    return _table(screens, "held_out", "Screens, scored on held-out rows", metrics, note)


def _table(results: Results, name: str, title: str, metrics: list[str], note: str) -> Table:
    if results.rows.empty:
        return Table(name, title, pd.DataFrame())
    summary = summarise_cells(results, metrics)
    shown = {
        "Data": cell_labels(results, summary),
        "Method": summary.method.map(results.label),
        **metric_columns(summary, metrics),
        "Fits": fit_counts(summary),
    }
    return Table(name, title, pd.DataFrame(shown), note, summary)
