"""`hmrs fit`."""

import sys
import warnings
from argparse import Namespace
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import pandas as pd

from hmrs._checks.bootstrap import bootstrap_edges
from hmrs._checks.diagnose import check_model
from hmrs._checks.model_and_table import model_and_table
from hmrs._data.measured_table import Table
from hmrs._effects.total import Effects, cause_positions, causes_that_fit, estimate_effects
from hmrs._escaping import write_csv
from hmrs._model.causal_model import CausalModel
from hmrs._notices import Notice, Option, message_of
from hmrs._progress import progress
from hmrs._reading.grid import clean_name
from hmrs._reading.table import LoadedTable
from hmrs._wording import counted, some_of

from ._advice import advice
from ._analysis import Analysis
from ._arguments import ADAPTIVE
from ._conflicts import with_provisos
from ._loading import load
from ._models import choose_method, column_kinds, make_estimator, refuse_left_out
from ._outputs import check_out, write_outputs
from ._prior import named_columns, read_prior
from ._targets import read_targets
from ._what_if import name_and_value

_PRINTED = ("cause", "effect", "weight", "frequency", "reverse_frequency")


def run(arguments: Namespace) -> None:
    method = choose_method(arguments)
    prior = read_prior(arguments.prior) if arguments.prior else {}
    targets: dict[str, Any] = {}
    if arguments.targets:
        targets["targets"] = read_targets(arguments.targets)
    if arguments.control:
        targets["controls"] = list(map(clean_name, arguments.control))
    estimator = make_estimator(method, arguments, prior)
    if arguments.out:
        check_out(arguments.out, [arguments.file, arguments.prior, arguments.targets])
    elif arguments.effects_of or arguments.reference:
        flag = "--effects-of" if arguments.effects_of else "--reference"
        raise ValueError(f"{flag} chooses what goes into effects.csv. Add --out DIR.")
    table = load(arguments, as_measured=method == ADAPTIVE)
    table = replace(
        table, notices=[with_provisos(notice, arguments, table) for notice in table.notices]
    )
    for notice in table.notices:
        _tell(f"note: {notice}")
    refuse_left_out("--prior", named_columns(prior), table)
    refuse_left_out("--targets", chain(*targets.get("targets", {}).values()), table)
    if method == ADAPTIVE:
        estimator.set_params(kinds=column_kinds(arguments, table))
        # It sees 0 and 1, but its notices and its model use the file's words.
        estimator._binary_words = table.words

    analysis = _analyse(method, estimator, table, targets, arguments)
    _report(analysis)
    if arguments.out:
        with progress("Writing the folder"):
            cautions = write_outputs(analysis, arguments.out)
        for caution in cautions:
            _tell(f"warning: {caution}")
        _tell(f"Report: {arguments.out / 'report.html'}")
    printed = _PRINTED if table.time is None else (*_PRINTED, "lag")
    write_csv(analysis.edges.filter(printed), sys.stdout)


def _tell(message: str) -> None:
    print(message, file=sys.stderr)


def _analyse(
    method: str, estimator: Any, table: LoadedTable, targets: dict[str, Any], arguments: Namespace
) -> Analysis:
    causes = cause_positions(map(clean_name, arguments.effects_of or []), list(table.data))
    keys = ("conditions", "sizes", "time", "units", "weights") if method == ADAPTIVE else ()
    roles = {key: getattr(table, key) for key in keys}
    frequencies = effects = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        estimator.fit(table.data, **roles, **targets)
        # The checks run here, with the columns that the estimator never saw.
        estimator._skip_checks()
        with progress("Checking the fit"):
            model, rows = model_and_table(estimator, table.data, checked=False)
            model, diagnostics = check_model(model, rows, table.labels, table.dates)
        outliers = _placed(getattr(estimator, "outliers_", pd.DataFrame()), table)
        notices = [*model.notices, *_outlier_notices(outliers)]
        if method == ADAPTIVE:
            notices += advice(table, model, estimator.kinds)
        if arguments.bootstrap:
            frequencies = _bootstrap(estimator, table, arguments)
        # An unstable model has no effects, as one of its cautions says.
        if arguments.out and model.dynamics.is_stable():
            effects, of_effects = _effects(model, rows, causes, arguments)
            notices += of_effects
    warned = [message_of(warning.message) for warning in caught]
    worded = partial(with_provisos, arguments=arguments, table=table)
    checks = [check._replace(detail=worded(check.detail)) for check in diagnostics.checks]
    return Analysis(
        source=arguments.file,
        table=table,
        estimator_name=type(estimator).__name__,
        model=model,
        rows=rows,
        outliers=outliers,
        prior=estimator.prior_knowledge,
        diagnostics=replace(diagnostics, checks=checks),
        frequencies=frequencies,
        effects=effects,
        notices=list(map(worded, notices)),
        cautions=list(map(worded, dict.fromkeys([*model.cautions, *warned]))),
        arguments=_given_arguments(arguments, method),
    )


def _given_arguments(arguments: Namespace, method: str) -> dict[str, Any]:
    chosen = vars(arguments) | {"method": method}
    if len(arguments.condition or ()) == 1:
        chosen["condition"] = arguments.condition[0]
    # False is a choice only for --transpose, which has a flag for either answer.
    return {
        name: value
        for name, value in chosen.items()
        if value is not None and (value is not False or name == "transpose")
    }


def _placed(outliers: pd.DataFrame, table: LoadedTable) -> pd.DataFrame:
    cells = [(table.place(row, name), name, value) for _, row, name, value in outliers.itertuples()]
    return pd.DataFrame(cells, columns=["place", "column", "value"])


def _outlier_notices(outliers: pd.DataFrame) -> list[Notice]:
    if outliers.empty:
        return []
    cells = (f"{cell.place} ({cell.value:g})" for cell in outliers.itertuples())
    text = (
        f"Set aside {counted(len(outliers), 'cell')} far from what the rest of the table "
        f"predicts: {some_of(cells, separator='; ')}. Check for typing errors and codes."
    )
    return [Notice("outliers", text)]


def _effects(
    model: CausalModel, rows: Table, asked: list[int], arguments: Namespace
) -> tuple[Effects, list[Notice]]:
    """Return the total effects of the causes that were `asked` for, or else of all that fit."""
    causes, notices = asked or causes_that_fit(model), []
    if not asked and len(causes) < len(model.variables):
        notices.append(
            Notice(
                "too_many_paths",
                "The graph has too many paths to follow all, so effects.csv has only the "
                f"{len(causes):,} causes with the most children. Choose others with ",
                Option("effects_of"),
                ".",
            )
        )
    entries = arguments.reference or ()
    references = dict(name_and_value(model, entry, "--reference") for entry in entries)
    effects = estimate_effects(model, rows, causes, arguments.seed, references)
    with_rows = set(effects.totals.cause)
    barren = some_of(model.names[j] for j in asked if model.names[j] not in with_rows)
    if barren:
        text = f"effects.csv has no row for {barren}: no descendants in the graph."
        notices.append(Notice("no_descendants", text))
    return effects, notices


def _bootstrap(estimator: Any, table: LoadedTable, arguments: Namespace) -> pd.DataFrame:
    count, seed, jobs = arguments.bootstrap, arguments.seed, arguments.jobs or -1
    with progress("Resampling", count) as done:
        return bootstrap_edges(estimator, table.data, count, seed=seed, n_jobs=jobs, progress=done)


def _report(analysis: Analysis) -> None:
    diagnostics = analysis.diagnostics
    for notice in analysis.notices:
        _tell(f"note: {notice}")
    for caution in analysis.cautions:
        _tell(f"warning: {caution}")
    lacks_scales = not (analysis.model.link or analysis.arguments.get("out"))
    _tell(analysis.summary + (" --out DIR writes that file." if lacks_scales else ""))
    if len(diagnostics.directions):
        _tell(diagnostics.direction_summary)
    for fault in analysis.table_faults:
        _tell(f"warning: {fault}")
    if not diagnostics.passed:
        _tell(f"warning: {diagnostics.verdict}")
