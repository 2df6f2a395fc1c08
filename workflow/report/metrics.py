"""Which metrics a run's report shows, and how it prints them."""

from dataclasses import replace

import numpy as np

from ..scoring.metrics import METRICS
from ..scoring.metrics import Metric as Metric
from ..scoring.outside import metrics_of
from .collect import Results

# A column of fits.csv. It is measured, and never computed from a graph.
_PEAK_MEMORY = Metric("peak_mb", "Peak MB", lambda fit: np.nan, higher_is_better=False, digits=0)


def metric_named(results: Results, name: str) -> Metric:
    metrics = metrics_of(results.plan) | {_PEAK_MEMORY.name: _PEAK_MEMORY}
    metric = metrics[name]
    # Two columns of one heading would overwrite each other.
    if name not in METRICS and sum(other.label == metric.label for other in metrics.values()) > 1:
        return replace(metric, label=f"{metric.label} ({name})")
    return metric


def chosen_score(results: Results) -> Metric:
    """Return the metric that the key `score` names."""
    return metric_named(results, results.plan.config["score"])


def users_metrics(results: Results) -> list[str]:
    return [metric.name for metric in results.plan.metrics]


def featured(results: Results, *usual: str) -> list[Metric]:
    """Return the chosen score, then the `usual` metrics, then the user's, each once."""
    names = dict.fromkeys([results.plan.config["score"], *usual, *users_metrics(results)])
    return [metric_named(results, name) for name in names]


def sign(metric: Metric) -> int:
    """Return the factor that makes a better score the larger one."""
    return 1 if metric.higher_is_better else -1


def brief_digits(metric: Metric) -> int:
    """Return the digits for a sentence or a table of one score: two for a fraction such as F1."""
    is_fraction = metric.name in METRICS and metric.higher_is_better
    return min(metric.digits, 2) if is_fraction else metric.digits
