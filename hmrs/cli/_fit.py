"""`hmrs fit`."""

import sys
import warnings
from argparse import Namespace
from itertools import chain
from typing import Any

import pandas as pd

from hmrs._checks.bootstrap import bootstrap_edges
from hmrs._checks.diagnose import diagnose_fit
from hmrs._checks.fitted import Fitted, open_fit
from hmrs._effects.total import cause_positions, causes_that_fit, estimate_effects
from hmrs._escaping import write_csv
from hmrs._progress import progress
from hmrs._reading.grid import clean_name
from hmrs._reading.table import LoadedTable
from hmrs._wording import counted, some_of

from ._analysis import Analysis, placed
from ._arguments import ADAPTIVE
from ._loading import load
from ._models import choose_method, column_kinds, make_model, refuse_left_out, row_facts
from ._outputs import check_out, write_outputs
from ._prior import named_columns, read_prior
from ._targets import read_targets

_PRINTED = ("cause", "effect", "weight", "frequency", "reverse_frequency")


def run(arguments: Namespace) -> None:
    method = choose_method(arguments)
    prior = read_prior(arguments.prior) if arguments.prior else {}
    targets = {"targets": read_targets(arguments.targets)} if arguments.targets else {}
    model = make_model(method, arguments, prior)
    if arguments.out:
        check_out(arguments.out, [arguments.file, arguments.prior, arguments.targets])
    elif arguments.effects_of:
        raise ValueError("--effects-of chooses what goes into effects.csv. Add --out DIR.")
    table = load(arguments, as_measured=method == ADAPTIVE)
    for notice in table.notices:
        _tell(f"note: {notice}")
    refuse_left_out("--prior", named_columns(prior), table)
    refuse_left_out("--targets", chain(*targets.get("targets", {}).values()), table)
    if method == ADAPTIVE:
        model.set_params(kinds=column_kinds(arguments, table))

    analysis = _analyse(method, model, table, targets, arguments)
    _report(analysis)
    if arguments.out:
        for caution in write_outputs(analysis, arguments.out):
            _tell(f"warning: {caution}")
        _tell(f"Report: {arguments.out / 'report.html'}")
    write_csv(analysis.edges.filter(_PRINTED), sys.stdout)


def _tell(message: str) -> None:
    print(message, file=sys.stderr)


def _analyse(
    method: str, model: Any, table: LoadedTable, targets: dict[str, Any], arguments: Namespace
) -> Analysis:
    causes = cause_positions(map(clean_name, arguments.effects_of or []), list(table.data))
    facts, frequencies, effects = row_facts(method, table), None, None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        model.fit(table.data, **facts, **targets)
        notices = [*getattr(model, "notices_", []), *_outlier_notices(model, table)]
        with progress("Checking the fit"):
            fit = open_fit(model, table.data, **facts)
            diagnostics = diagnose_fit(fit, table.labels)
        if arguments.bootstrap:
            frequencies = _bootstrap(model, table, facts | targets, arguments)
        if arguments.out:
            causes = causes or _default_causes(fit, notices)
            effects = estimate_effects(fit, diagnostics.directions, causes, arguments.seed)
    cautions = list(dict.fromkeys(str(warning.message) for warning in caught))
    chosen = vars(arguments) | {"method": method}
    # False is a choice only for --transpose, which has a flag for either answer.
    given = {
        k: v for k, v in chosen.items() if v is not None and (v is not False or k == "transpose")
    }
    return Analysis(
        arguments.file, table, fit, diagnostics, frequencies, effects, notices, cautions, given
    )


def _outlier_notices(model: Any, table: LoadedTable) -> list[str]:
    if not len(outliers := getattr(model, "outliers_", ())):
        return []
    cells = (f"{cell.place} ({cell.value:g})" for cell in placed(outliers, table).itertuples())
    return [
        f"Set aside {counted(len(outliers), 'cell')} far from what the rest of the table "
        f"predicts: {some_of(cells, separator='; ')}. Check for typing errors and codes."
    ]


def _bootstrap(
    model: Any, table: LoadedTable, given: dict[str, Any], arguments: Namespace
) -> pd.DataFrame:
    with progress("Resampling", arguments.bootstrap) as advance:
        return bootstrap_edges(
            model,
            table.data,
            arguments.bootstrap,
            **given,
            seed=arguments.seed,
            n_jobs=arguments.jobs or -1,
            progress=advance,
        )


def _default_causes(fit: Fitted, notices: list[str]) -> list[int]:
    if len(causes := causes_that_fit(fit)) < len(fit.names):
        notices.append(
            "The graph has too many paths to follow all, so effects.csv has only the "
            f"{len(causes):,} causes with the most children. Choose others with --effects-of."
        )
    return causes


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
