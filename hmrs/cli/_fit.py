"""`hmrs fit`."""

import sys
import warnings
from argparse import Namespace
from typing import Any

import pandas as pd

from hmrs._judging.bootstrap import bootstrap_edges
from hmrs._judging.diagnose import diagnose
from hmrs._judging.diagnostics import Diagnostics
from hmrs._judging.effects import Effects, cause_positions, causes_that_fit, estimate_effects
from hmrs._judging.fitted import open_fit
from hmrs._progress import progress
from hmrs._reading.grid import clean_name
from hmrs._reading.table import LoadedTable
from hmrs._reporting.escaping import write_csv

from ._analysis import Analysis
from ._loading import load
from ._models import make_model
from ._outputs import check_out, write_outputs
from ._prior import named_columns, read_prior

_PRINTED = ("cause", "effect", "weight", "frequency", "reverse_frequency")


def run(arguments: Namespace) -> None:
    given = {k: v for k, v in vars(arguments).items() if v is not None and v is not False}
    prior = read_prior(arguments.prior) if arguments.prior else {}
    model = make_model(arguments.method, given, prior)
    if arguments.out:
        check_out(arguments.out, arguments.file)
    elif arguments.effects_of:
        raise ValueError("--effects-of chooses what goes into effects.csv. Add --out DIR.")
    table = load(arguments, as_measured=False)
    for notice in table.notices:
        _tell(f"note: {notice}")
    _check_prior(prior, table)
    causes = None
    if arguments.effects_of:
        causes = cause_positions(map(clean_name, arguments.effects_of), list(table.data))

    notices: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        model.fit(table.data)
        diagnostics = diagnose(model, table.data)
        frequencies = _bootstrap(model, table.data, arguments) if arguments.bootstrap else None
        effects = None
        if arguments.out:
            effects = _effects(model, table, diagnostics, causes, arguments.seed, notices)
    cautions = list(dict.fromkeys(str(warning.message) for warning in caught))
    analysis = Analysis(
        arguments.file, table, model, diagnostics, frequencies, effects, notices, cautions, given
    )
    _report(analysis)
    if arguments.out:
        for caution in write_outputs(analysis, arguments.out):
            _tell(f"warning: {caution}")
        _tell(f"Report: {arguments.out / 'report.html'}")
    write_csv(analysis.edges.filter(_PRINTED), sys.stdout)


def _tell(message: str) -> None:
    print(message, file=sys.stderr)


def _check_prior(prior: dict[str, Any], table: LoadedTable) -> None:
    for name in named_columns(prior):
        if name in table.left_out:
            raise ValueError(
                f"--prior names {name!r}, which is left out ({table.left_out[name]}). "
                "Remove it there, or keep it with --columns."
            )


def _bootstrap(model: Any, data: pd.DataFrame, arguments: Namespace) -> pd.DataFrame:
    with progress("Resampling", arguments.bootstrap) as advance:
        return bootstrap_edges(
            model,
            data,
            arguments.bootstrap,
            seed=arguments.seed,
            n_jobs=arguments.jobs or -1,
            progress=advance,
        )


def _effects(
    model: Any,
    table: LoadedTable,
    diagnostics: Diagnostics,
    causes: list[int] | None,
    seed: int,
    notices: list[str],
) -> Effects:
    fit = open_fit(model, table.data)
    chosen = causes or causes_that_fit(fit)
    if causes is None and len(chosen) < len(fit.names):
        notices.append(
            f"The graph has too many paths to follow all, so effects.csv has only the "
            f"{len(chosen):,} causes with the most children. Choose others with --effects-of."
        )
    return estimate_effects(fit, diagnostics.directions, chosen, seed)


def _report(analysis: Analysis) -> None:
    diagnostics = analysis.diagnostics
    for notice in analysis.notices:
        _tell(f"note: {notice}")
    for caution in analysis.cautions:
        _tell(f"warning: {caution}")
    _tell(analysis.summary)
    if len(diagnostics.directions):
        _tell(diagnostics.direction_summary)
    for fault in analysis.table_faults:
        _tell(f"warning: {fault}")
    if not diagnostics.passed:
        _tell(f"warning: {diagnostics.verdict}")
