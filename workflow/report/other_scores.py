"""The scores beside F1: lags, false edges where there are no true ones, and held-out rows."""

from hmrs._reporting.exhibits import Table

from .collect import Results
from .metrics import users_metrics
from .tables import INTERVALS, cell_table, spread_note, tuning_note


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
