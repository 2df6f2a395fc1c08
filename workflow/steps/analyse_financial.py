"""Fit and resample one estimator on the financial table."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from hmrs._checks.bootstrap import bootstrap_edges, with_frequencies
from hmrs._checks.diagnose import diagnose
from hmrs._storage.files import write_record

from ..planning.jobs import Job
from ..planning.plan import Plan
from ..running.isolation import granted_threads
from ..studies.financial.models import MODELS
from ..studies.financial.table import build_table

_PLOTTED_DIGITS = 4


def run(plan: Plan, job: Job) -> None:
    (variant,) = job.tasks
    label, model = MODELS[variant]
    table, counts = build_table(map(Path, plan.inputs))
    threads = granted_threads(plan.config["limits"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        diagnostics = diagnose(model.fit(table), table)
        edges = diagnostics.directions
        # AdaptiveHMRS says itself how firm an edge is, and each of its fits takes long.
        resamples = 0 if "support" in edges else plan.config["bootstrap"]
        if resamples:
            edges = with_frequencies(
                edges, bootstrap_edges(model, table, resamples, n_jobs=threads)
            )
    record = {
        "variant": variant,
        "label": label,
        "estimator": repr(model),
        "counts": counts,
        "resamples": resamples,
        "order": table.columns[model.causal_order_].tolist(),
        "link": model.link_,
        "edges": _columns(edges),
        "loadings": model.model_.loadings.to_dict(),
        "checks": diagnostics.checks,
        "variables": diagnostics.variables.fillna(1).to_dict("index"),
        "fitted": _columns(diagnostics.fitted.round(_PLOTTED_DIGITS)),
        "residuals": _columns(diagnostics.residuals.round(_PLOTTED_DIGITS)),
        "warnings": sorted({str(warning.message) for warning in caught}),
    }
    write_record(Path(job.products[0]), record)


def _columns(frame: pd.DataFrame) -> dict[str, list[Any]]:
    """JSON has no NaN, so None stands for it."""
    return frame.astype(object).where(frame.notna(), None).to_dict("list")
