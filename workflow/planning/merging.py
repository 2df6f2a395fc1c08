"""`merge`: which rows of other runs a report takes, and when it must refuse them."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

from hmrs._wording import counted, some_of

from ..config.schema import Config
from ..errors import Refusal
from ..scoring.columns import DATA_SET, ROW
from .methods import only_chosen
from .plan import Cell, MergedRun, Method, Plan, digest
from .stored_runs import StoredRun

_THIS_RUN = "this run"


def plan_merge(plan: Plan, config: Config) -> None:
    """Add the other runs' cells, methods and metrics to a plan that has its own already."""
    runs = [StoredRun(Path(folder).resolve()) for folder in config.merge]
    if Path(config.out).resolve() in [run.folder for run in runs]:
        raise Refusal(f"merge: {config.out} is also `out`. Name another folder as out.")
    cells = {cell.identity: cell for run in reversed(runs) for cell in run.cells}
    order = dict.fromkeys(cell.identity for run in runs for cell in run.cells)
    plan.merged_cells = [cells[key] for key in order if _role(cells[key]) in config.roles]
    methods = {method.name: method for method in plan.methods}
    for run in runs:
        names = {}
        for stored in run.description.methods(run.rows):
            method = _under_a_free_name(stored, methods, run, plan.notices)
            methods.setdefault(method.name, method)
            names[stored.name] = method.name
        plan.merged.append(MergedRun(str(run.folder), run.key, names))
    plan.merged_methods = [
        replace(method, is_fitted=False)
        for method in only_chosen(list(methods.values()), config.only_method)
    ]
    rows = offered_rows(plan, runs)
    if rows.empty:
        raise Refusal("merge: `roles` and `only_method` leave no row of these runs.")
    check_same_data(rows)
    _check_same_settings(plan, runs, rows)
    _note_coverage(plan, rows)
    plan.merged_methods = _with_their_cells(plan, rows)
    _keep_metrics(plan, runs, taken_rows(plan, rows))
    _record(plan, runs)


def offered_rows(plan: Plan, runs: list[StoredRun]) -> pd.DataFrame:
    """Return the runs' rows on the merged cells and methods, each with its `run` as a folder."""
    frames = [
        run.rows.assign(run=merged.folder, method=run.rows.method.map(merged.names))
        for run, merged in zip(runs, plan.merged, strict=True)
    ]
    # As objects, since a column that is empty in one run may hold text in another.
    rows = pd.concat([frame.astype(object) for frame in frames], ignore_index=True)
    has_method = rows.method.isin([method.name for method in plan.merged_methods])
    has_cell = rows.protocol.isin([cell.protocol for cell in plan.merged_cells])
    return rows[has_method & has_cell]


def taken_rows(plan: Plan, offered: pd.DataFrame) -> pd.DataFrame:
    """Of several rows for one fit, keep this run's, or else that of the run listed first."""
    fitted = {(*fit.cell.data_set(fit.seed), fit.method.name) for fit in plan.all_fits()}
    is_fitted = pd.Series([key in fitted for key in _keys(offered, ROW)], offered.index, bool)
    return offered[~is_fitted].drop_duplicates(ROW)


def check_same_data(rows: pd.DataFrame) -> None:
    """Refuse rows that name one data set, unless their hashes show that it was the same."""
    tables = rows.drop_duplicates([*DATA_SET, "run", "data_hash"])
    # Up to 0.3.0, these had no file to hash. They are in no mean.
    is_aside = (tables.kind == "seed42") | ((tables.kind == "real") & (tables.seed > 0))
    tables = tables[~(is_aside & (tables.data_hash == ""))]
    for (name, p, d, n, seed), group in tables.groupby(DATA_SET, sort=False):
        if group.run.nunique() == 1:
            continue
        data_set = f"{name} with p={p}, d={d}, n={n} and seed {seed}"
        unhashed = group.run[group.data_hash == ""]
        if len(unhashed):
            raise Refusal(
                f"merge: {unhashed.iloc[0]} has no hash of the table {data_set}, so its data may "
                "differ from the other runs'. Merge the run behind it, or run that again."
            )
        if group.data_hash.nunique() > 1:
            first, second = group.drop_duplicates("data_hash").run[:2]
            raise Refusal(
                f"merge: the data of {data_set} differ between {first} and {second}. Run both on "
                "one protocol or table, or give the two different names."
            )


def check_against_this_run(rows: pd.DataFrame, tables: list[dict[str, Any]]) -> None:
    """`tables` have the kind, the columns of a data set and its hash."""
    fresh = pd.DataFrame(tables).assign(run=_THIS_RUN)
    check_same_data(pd.concat([fresh.astype(object), rows[list(fresh)]], ignore_index=True))


def _role(cell: Cell) -> str:
    return (cell.source["role"] or "own") if cell.kind == "real" else "simulated"


def _keys(rows: pd.DataFrame, columns: list[str]) -> list[tuple[Any, ...]]:
    return list(rows[columns].itertuples(index=False, name=None))


def _under_a_free_name(
    method: Method, taken: dict[str, Method], run: StoredRun, notices: list[str]
) -> Method:
    """Two methods of one name stay apart, unless they have the same class, code and settings."""
    for suffix in ("", run.folder.name, f"{run.folder.name}-{digest(str(run.folder))[:4]}"):
        name = f"{method.name}[{suffix}]" if suffix else method.name
        if name not in taken or taken[name].definition == method.definition:
            break
    if not suffix:
        return method
    notices.append(f"{method.name} is defined otherwise in {run.folder}, and is shown as {name}.")
    return replace(method, name=name, label=f"{method.label}, in {suffix}")


def _check_same_settings(plan: Plan, runs: list[StoredRun], rows: pd.DataFrame) -> None:
    """Where two runs share a name but no data set, no hash can show that they mean the same."""
    datasets = {name: entry for name, entry in plan.config["datasets"].items() if entry}
    fitted = [cell.data_set(seed) for cell in plan.cells for seed in cell.seeds]
    sides = [(_THIS_RUN, plan.config["protocol"] | datasets, set(fitted))]
    for run in runs:
        data_sets = set(_keys(rows[rows.run == str(run.folder)], DATA_SET))
        definitions = run.description.protocols | run.description.datasets
        for other, other_definitions, other_sets in sides:
            names = {key[0] for key in data_sets} & {key[0] for key in other_sets}
            for name in names - {key[0] for key in data_sets & other_sets} - {"seed42"}:
                if _settings(definitions.get(name, {})) != _settings(
                    other_definitions.get(name, {})
                ):
                    raise Refusal(
                        f"merge: the data of {name} differ between {other} and {run.folder}, "
                        "which define it differently. Give the two different names."
                    )
        sides.append((str(run.folder), definitions, data_sets))


def _settings(definition: dict[str, Any]) -> dict[str, Any]:
    """Of `bench`, only the hash of the code says what is drawn."""
    return definition | {"bench": {"code_hash": definition.get("bench", {}).get("code_hash", "")}}


def _note_coverage(plan: Plan, offered: pd.DataFrame) -> None:
    taken = taken_rows(plan, offered)
    repeated = offered.drop(taken.index)
    if len(repeated) and not plan.config["replay"]:
        plan.notices.append(
            f"{counted(len(repeated), 'row')} of {some_of(repeated.method.unique())} repeat a fit. "
            "The report keeps this run's, or else that of the run that is listed first."
        )
    fits = {(*fit.cell.data_set(fit.seed), fit.method.name) for fit in plan.all_fits()}
    rows = pd.DataFrame([*fits, *_keys(taken, ROW)], columns=ROW)
    seeds = rows.groupby(["protocol", "p", "d", "n", "method"]).seed.agg(frozenset)
    if (seeds.groupby(level=[0, 1, 2, 3]).nunique() > 1).any():
        plan.notices.append(
            "The runs have different seeds, so their means are over different data sets. The "
            "paired differences use the shared ones."
        )


def _with_their_cells(plan: Plan, rows: pd.DataFrame) -> list[Method]:
    methods = []
    for method in plan.merged_methods:
        present = set(_keys(rows[rows.method == method.name], DATA_SET[:-1]))
        cells = [list(cell.identity) for cell in plan.merged_cells if cell.identity in present]
        if cells:
            methods.append(replace(method, merged_on=cells))
    return methods


def _keep_metrics(plan: Plan, runs: list[StoredRun], rows: pd.DataFrame) -> None:
    """Keep the columns of the runs' metrics. Only those in `metrics` are computed again."""
    computed = {metric.name for metric in plan.metrics}
    # By name: the metric that fills the column, and where it is from.
    filling = {metric.name: (metric, _THIS_RUN) for metric in plan.metrics}
    metrics = {metric.name: metric for metric in plan.metrics}
    for run in runs:
        for metric in run.description.metrics():
            metrics.setdefault(metric.name, metric)
            kept = rows[rows.run == str(run.folder)]
            if metric.name in computed:
                kept = kept[(kept.graph_file == "") | (kept.data_file == "")]
            if metric.name not in kept or kept[metric.name].isna().all():
                continue
            first, origin = filling.setdefault(metric.name, (metric, str(run.folder)))
            if first.definition != metric.definition:
                remedy = (
                    "The second has no graphs to score again, so rename your file."
                    if metric.name in computed
                    else "List one of its files in metrics, to score all graphs with that one."
                )
                raise Refusal(
                    f"merge: the metric {metric.name} has other code or settings in {origin} than "
                    f"in {run.folder}. {remedy}"
                )
            metrics[metric.name] = first
    plan.metrics = list(metrics.values())


def _record(plan: Plan, runs: list[StoredRun]) -> None:
    """Say in config.yaml what the merged rows' names stand for, for a later merge."""
    merged: dict[str, Any] = {"protocol": {}, "datasets": {}}
    for run in runs:
        for name, definition in run.description.protocols.items():
            kept = _settings(definition) if "bench" in definition else definition
            merged["protocol"].setdefault(name, kept)
        merged["datasets"] = run.description.datasets | merged["datasets"]
    merged["methods"] = [
        asdict(replace(method, merged_on=[], import_path=None)) for method in plan.merged_methods
    ]
    merged["metrics"] = [asdict(metric) for metric in plan.metrics if metric.target is None]
    plan.config["merged"] = merged
