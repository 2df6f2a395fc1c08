"""A reference's scores and configuration, as the results of a run."""

from typing import Any

import pandas as pd

from ..planning.plan import Plan
from ..planning.stored_runs import Description
from ..report.collect import Results, as_results


def stored_results(stored: dict[str, Any], rows: pd.DataFrame) -> Results:
    """The plan has each cell's and method's name and role, but names no files."""
    description = Description(stored)
    rows = description.with_kinds(rows)
    methods = description.methods(rows)
    tuned = [method.name for method in methods if method.search]
    rows["tuned"] = (rows.kind == "simulated") & rows.method.isin(tuned)
    config, cells = description.config.model_dump(), description.cells(rows)
    return as_results(Plan(config, cells, methods, {}, metrics=description.metrics()), rows)
