"""`hmrs fit`."""

import sys
import warnings
from argparse import Namespace
from typing import Any

import pandas as pd
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from hmrs._hmrs.estimator import HMRS
from hmrs._judging.bootstrap import bootstrap_edges
from hmrs._judging.diagnose import diagnose
from hmrs._reading.table import LoadedTable
from hmrs._reporting.escaping import write_csv

from ._analysis import Analysis
from ._arguments import PAPER_SETTINGS
from ._loading import load
from ._outputs import check_out, write_outputs
from ._prior import named_columns, read_prior


def run(arguments: Namespace) -> None:
    given = {k: v for k, v in vars(arguments).items() if v is not None and v is not False}
    prior = read_prior(arguments.prior) if arguments.prior else {}
    model = _make_model(arguments.method, given, prior)
    if arguments.out:
        check_out(arguments.out, arguments.file)
    table = load(arguments, as_measured=False)
    for notice in table.notices:
        _tell(f"note: {notice}")
    _check_prior(prior, table)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        model.fit(table.data)
        diagnostics = diagnose(model, table.data)
        frequencies = _bootstrap(model, table.data, arguments) if arguments.bootstrap else None
    cautions = list(dict.fromkeys(str(warning.message) for warning in caught))
    analysis = Analysis(arguments.file, table, model, diagnostics, frequencies, cautions, given)
    _report(analysis)
    if arguments.out:
        for caution in write_outputs(analysis, arguments.out):
            _tell(f"warning: {caution}")
        _tell(f"Report: {arguments.out / 'report.html'}")
    write_csv(analysis.edges.drop(columns=["margin", "decided"]), sys.stdout)


def _tell(message: str) -> None:
    print(message, file=sys.stderr)


def _make_model(method: str, given: dict[str, Any], prior: dict[str, Any]) -> Any:
    settings = {key: given[key] for key in PAPER_SETTINGS if key in given}
    if method == "hmrs":
        if given.get("link") == "loglog":
            raise ValueError("The paper's method is semi-log only. Drop --link or --method hmrs.")
        if settings.get("max_parents") == 0:
            settings["max_parents"] = None
        model = HMRS(**settings, prior_knowledge=prior)
        model._check_settings()
        return model
    for key in settings:
        raise ValueError(f"--{key.replace('_', '-')} is the paper's setting. Add --method hmrs.")
    # Imported here, since loading numba takes a second.
    from hmrs._refined.estimator import RefinedHMRS

    return RefinedHMRS(given.get("link", "auto"), prior_knowledge=prior)


def _check_prior(prior: dict[str, Any], table: LoadedTable) -> None:
    for name in named_columns(prior):
        if name in table.left_out:
            raise ValueError(
                f"--prior names {name!r}, which is left out ({table.left_out[name]}). "
                "Remove it there, or keep it with --columns."
            )


def _bootstrap(model: Any, data: pd.DataFrame, arguments: Namespace) -> pd.DataFrame:
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task("Bootstrap", total=arguments.bootstrap)
        return bootstrap_edges(
            model,
            data,
            arguments.bootstrap,
            seed=arguments.seed,
            n_jobs=arguments.jobs or -1,
            progress=lambda: bar.advance(task),
        )


def _report(analysis: Analysis) -> None:
    diagnostics = analysis.diagnostics
    for caution in analysis.cautions:
        _tell(f"warning: {caution}")
    _tell(analysis.summary)
    if not diagnostics.directions.decided.all():
        _tell(f"note: {diagnostics.direction_summary}")
    if not diagnostics.passed:
        _tell(f"warning: {diagnostics.verdict}")
