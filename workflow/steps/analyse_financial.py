"""Fit and resample one estimator on the financial table."""

import warnings
from pathlib import Path

from hmrs._judging.bootstrap import bootstrap_edges, with_frequencies
from hmrs._judging.diagnose import diagnose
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
        frequencies = bootstrap_edges(model, table, plan.config["bootstrap"], n_jobs=threads)
    record = {
        "variant": variant,
        "label": label,
        "estimator": repr(model),
        "counts": counts,
        "resamples": plan.config["bootstrap"],
        "order": table.columns[model.causal_order_].tolist(),
        "link": model.link_,
        "edges": with_frequencies(diagnostics.directions, frequencies).to_dict("list"),
        "checks": diagnostics.checks,
        "variables": diagnostics.variables.fillna(1).to_dict("index"),
        "fitted": diagnostics.fitted.round(_PLOTTED_DIGITS).to_dict("list"),
        "residuals": diagnostics.residuals.round(_PLOTTED_DIGITS).to_dict("list"),
        "warnings": sorted({str(warning.message) for warning in caught}),
    }
    write_record(Path(job.products[0]), record)
