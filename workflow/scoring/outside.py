"""A run's metrics: the built-in ones, and those from a user's files."""

from functools import partial
from numbers import Real

import numpy as np

from ..importing import importable, load_once
from ..planning.plan import OutsideMetric, Plan
from .comparison import Comparison
from .metrics import METRICS, Metric


class MetricError(Exception):
    """A user's metric gave no number for one fit. The other metrics and fits go on."""


def metrics_of(plan: Plan) -> dict[str, Metric]:
    """Return the run's metrics by name, in the order of their columns."""
    return METRICS | {outside.name: _as_metric(outside) for outside in plan.metrics}


def chosen_score(plan: Plan) -> Metric:
    """Return the metric that the run's tables, figures and tuning use."""
    return metrics_of(plan)[plan.config["score"]]


def _as_metric(outside: OutsideMetric) -> Metric:
    compute = partial(_compute, outside)
    return Metric(outside.name, outside.label, compute, outside.higher_is_better, outside.digits)


def _compute(metric: OutsideMetric, fit: Comparison) -> float:
    if metric.target is None:
        return np.nan
    estimate = fit.ranking if metric.of_ranking else fit.estimate
    try:
        with importable(metric.import_path):
            score = load_once(metric.target, metric.import_path, metric.code)
            # Copies, since the next metric reads the same arrays.
            value = score(fit.truth.copy(), estimate.copy(), **metric.settings)
    except (Exception, SystemExit) as error:
        raise MetricError(f"The metric {metric.name} raised {error!r}.") from error
    if not isinstance(value, Real | np.bool_) or np.isinf(float(value)):
        raise MetricError(
            f"The metric {metric.name} returned {value!r:.60}. It must return one finite number, "
            "or NaN where it is not defined."
        )
    return float(value)
