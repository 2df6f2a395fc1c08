"""From the entries of `metrics` to checked metrics."""

from pathlib import Path

from hmrs._wording import suggest

from ..config.schema import Config, MetricFile, validated
from ..config.user_files import is_file_entry, read_user_file
from ..errors import Refusal
from ..importing import importable
from ..scoring.columns import FIT_COLUMNS, score_columns
from ..scoring.metrics import METRICS
from ..scoring.outside import metrics_of
from .plan import OutsideMetric, Plan, digest
from .sources import check_call, folder_of, imported, python_sources

# The report's summaries have columns or figures of these names.
_IN_SUMMARIES = ("kind", "ok", "timeout", "error", "data", "weight", "cells", "time")
_TAKEN = {*score_columns(METRICS), *FIT_COLUMNS, *_IN_SUMMARIES, "metric_errors"}


def resolve_metrics(config: Config, plan: Plan) -> list[OutsideMetric]:
    """Return the user's metrics. The built-in ones are in every run, listed or not."""
    plan.config["metric"] = {}
    metrics: dict[str, OutsideMetric] = {}
    for entry in config.metrics:
        if entry in METRICS:
            continue
        name = Path(entry).stem if is_file_entry(entry) else entry
        if name in _TAKEN or name in metrics:
            raise Refusal(f"metrics: the column {name!r} is taken. Rename the file {entry}.")
        if is_file_entry(entry):
            raw = read_user_file(Path(entry), "metric", config.metric.get(name))
        elif name in config.metric:
            raw = config.metric[name]
        else:
            raise Refusal(
                f"Unknown metric {entry!r}. {suggest(entry, METRICS)} A metric of your own is "
                "listed by the path of its YAML file."
            )
        where = f"metric.{name}"
        file = validated(MetricFile, raw, f"{where}.")
        metric = describe_metric(name, file)
        metric.target, metric.settings = file.target, dict(file.model_extra)
        metric.import_path = folder_of(file.bench, where)
        with importable(metric.import_path):
            function = imported(file.target, metric.import_path, where)
            check_call(function, ("truth", "estimate"), metric.settings, where)
            sources = python_sources(file.target, file.bench, metric.import_path, where)
        metric.code, metric.definition = sources.code, _definition(file, sources.code_hash)
        sources.keep(plan, "metric", name, raw)
        metrics[name] = metric
        if name == config.score and file.bench.higher_is_better is None:
            plan.notices.append(
                f"A higher {name} is taken to be better. Say so, or the reverse, in its file: "
                "bench: {higher_is_better: false}"
            )
    for name in config.metric.keys() - metrics.keys():
        if "_target_" not in config.metric[name]:
            raise Refusal(f"metric.{name} sets no metric of this run. List its file in metrics.")
    return list(metrics.values())


def describe_metric(name: str, file: MetricFile) -> OutsideMetric:
    """Return a metric as a report shows it, without the code to compute it."""
    bench = file.bench
    higher_is_better = bench.higher_is_better is not False
    metric = OutsideMetric(name, bench.label or name, higher_is_better, bench.digits, bench.ranking)
    metric.definition = _definition(file, bench.code_hash)
    return metric


def _definition(file: MetricFile, code_hash: str) -> str:
    return digest(file.target, file.model_extra, file.bench.ranking, code_hash)


def check_score(plan: Plan) -> None:
    score = plan.config["score"]
    choices = [
        name
        for name, metric in metrics_of(plan).items()
        if metric.higher_is_better is not None and metric.needs != "screen"
    ]
    if score not in choices:
        raise Refusal(
            f"score: {score!r} is no score by which methods are ranked against a true graph. "
            f"{suggest(score, choices)} List a file of your own in metrics too."
        )
