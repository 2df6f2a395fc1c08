"""The columns of scores.csv and fits.csv."""

from collections.abc import Iterable

CELL = ["protocol", "p", "d", "n"]
DATA_SET = [*CELL, "seed"]
ROW = [*DATA_SET, "method"]
FIT_COLUMNS = [
    *(*ROW, "status", "tuned", "settings", "implementation", "peak_mb", "warnings"),
    *("data_file", "graph_file", "format_version", "prepared"),
]
# Columns keep the places at which they were added, so these stand among the metrics.
_BEFORE_METRIC = {
    "directed": ["reason", "format_version"],
    "false_edges": ["role"],
    "average_precision": ["data_hash"],
}


def score_columns(metrics: Iterable[str]) -> list[str]:
    """Return the columns of scores.csv, for a run with the metrics of these names."""
    columns = [*ROW, "status"]
    for name in metrics:
        columns += [*_BEFORE_METRIC.get(name, []), name]
    return [*columns, "truth_by"]
