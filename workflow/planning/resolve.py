"""From a validated configuration to a plan. Whatever can be refused is refused here."""

from dataclasses import replace
from importlib.resources import files
from pathlib import Path

from hmrs._wording import suggest

from ..config.registry import shipped_names
from ..config.schema import Config, RealDataset, validated
from ..config.stored import stored_plan
from ..errors import Refusal
from ..studies.paper.printed import PRINTED_N, PRINTED_SEED, PRINTED_TABLES
from .cases import plan_cases
from .fingerprint import code_key
from .methods import only_chosen, resolve_methods
from .metrics import check_score, resolve_metrics
from .plan import Cell, Plan, digest
from .protocols import simulated_cells

_STEPS = "hmrs.workflow.steps"


def make_plan(config: Config) -> Plan:
    code = {
        "tune": code_key("hmrs.workflow.scoring.tuning"),
        "score": code_key("hmrs.workflow.scoring.scores"),
        "report": digest(code_key(f"{_STEPS}.write_report"), _template_texts()),
    }
    plan = Plan(config.model_dump() | {"method": {}}, [], [], code)
    if config.study == "benchmark":
        _plan_benchmark(plan, config)
    elif config.merge or config.metrics:
        raise Refusal(f"merge and metrics are for a benchmark, and this is a {config.study} study.")
    elif config.study == "cases":
        plan_cases(plan)
    elif config.study == "theory":
        if len(config.grid.n) < 2 or config.grid.seeds < 2 or min(config.grid.n) < 10:
            raise Refusal("grid: a rate needs two or more seeds and values of n, each 10 or more.")
        code["study"] = code_key(f"{_STEPS}.check_theory")
    else:
        from ..studies.financial.table import locate_files

        plan.inputs = locate_files(config.data_dir)
        code["study"] = code_key(f"{_STEPS}.analyse_financial")
    return plan


def _plan_benchmark(plan: Plan, config: Config) -> None:
    plan.metrics = resolve_metrics(config, plan)
    plan.methods = resolve_methods(config, plan)
    if plan.methods:
        _plan_fits(plan, config)
    elif config.merge:
        # These came from the first run, and `merged` will describe them.
        plan.config |= {"protocol": {}, "datasets": {}}
    else:
        raise Refusal("methods is empty. List a method, or the runs to merge.")
    if config.merge:
        # Reading scores loads pandas, which other runs need not wait for.
        from .merging import plan_merge

        plan_merge(plan, config)
        plan.code["merge"] = code_key(f"{_STEPS}.merge_runs")
    check_score(plan)
    keys = {metric.name: metric.key for metric in plan.metrics if metric.target}
    if any(method.search for method in plan.methods):
        _check_computable(plan, keys)
    plan.code["score"] = digest(plan.code["score"], keys)
    plan.code["tune"] = digest(plan.code["tune"], config.score, keys.get(config.score))


def _check_computable(plan: Plan, computed: dict[str, str]) -> None:
    score = plan.config["score"]
    if score in [metric.name for metric in plan.metrics] and score not in computed:
        raise Refusal(f"score: tuning needs the code of {score}. List its file in metrics.")


def _plan_fits(plan: Plan, config: Config) -> None:
    plan.methods = only_chosen(plan.methods, config.only_method)
    plan.cells = simulated_cells(config, plan) if "simulated" in config.roles else []
    plan.cells += _seed42_cells(plan.cells) if config.paper_tables else []
    plan.cells += _real_cells(plan, config)
    if not plan.cells:
        raise Refusal(
            "There are no data to fit. Choose a protocol, or add to `datasets` or `roles`."
        )
    _keep_what_runs(plan, config)
    used = {method.base_name for method in plan.methods}
    # A user's method stays even if it is unused, since `methods` still lists it.
    plan.config["method"] = {
        name: file
        for name, file in plan.config["method"].items()
        if name in used or name not in shipped_names("method") or "folder" in file.get("bench", {})
    }


def _keep_what_runs(plan: Plan, config: Config) -> None:
    """Leave out the methods that have no data, and the data that have no method."""
    choices = {*config.protocol, *config.datasets, *shipped_names("protocol")}
    for method, names in config.only_on.items():
        for name in set(names or ()) - choices:
            raise Refusal(
                f"only_on.{method} names the unknown data {name!r}. {suggest(name, choices)}"
            )
    plan.methods = [method for method in plan.methods if any(map(method.runs_on, plan.cells))]
    plan.cells = [
        cell for cell in plan.cells if any(method.runs_on(cell) for method in plan.methods)
    ]
    if not plan.methods:
        raise Refusal("only_on and largest_p keep every method off the data. Set an entry to null.")


def _template_texts() -> list[str]:
    folders = (
        files("hmrs._reporting") / "templates",
        files("hmrs.workflow") / "report" / "templates",
    )
    return sorted(path.read_text("utf-8") for folder in folders for path in folder.iterdir())


def _seed42_cells(cells: list[Cell]) -> list[Cell]:
    # The printed tables say nothing of other simulators' data.
    sizes = {(c.p, c.d) for c in cells if c.n == PRINTED_N and c.target == "hmrs.simulation.draw"}
    code = code_key("hmrs.simulation")
    return [
        Cell("seed42", "seed42", p, d, PRINTED_N, [PRINTED_SEED], {}, code)
        for p, d in PRINTED_TABLES
        if (p, d) in sizes
    ]


def _real_cells(plan: Plan, config: Config) -> list[Cell]:
    wanted = {name: entry for name, entry in config.datasets.items() if entry}
    if not wanted:
        return []
    clashes = wanted.keys() & config.protocol.keys()
    if clashes:
        raise Refusal(f"datasets.{min(clashes)} has the name of a protocol. Rename it.")
    # Reading tables loads pandas, which a simulated run need not wait for.
    from ..datasets.entries import about_user_manifest, available, describe_dataset, role_and_credit

    stored = _replayed_tables(config)
    chosen = {
        name: entry
        for name, entry in wanted.items()
        if (role_and_credit(name, entry)["role"] or "own") in config.roles
    }
    to_read = {name: entry for name, entry in chosen.items() if name not in stored}
    has_others = bool(plan.cells or chosen.keys() & stored.keys())
    readable = available(to_read, config, has_others)
    skipped = [name for name in to_read if name not in readable]
    if skipped:
        plan.notices.append(f"These data are left out, for missing files: {', '.join(skipped)}.")
    cells = [
        stored.get(name) or describe_dataset(name, entry, config)
        for name, entry in chosen.items()
        if name not in skipped
    ]
    for cell in cells:
        plan.config["datasets"][cell.protocol]["about"] = about_user_manifest(cell)
    return cells


def _replayed_tables(config: Config) -> dict[str, Cell]:
    """Return the real tables that the replayed run holds, which need not be read again."""
    earlier = stored_plan(Path(config.replay)) if config.replay else None
    if earlier is None or earlier.config.get("most_rows") != config.most_rows:
        return {}
    cells = {}
    for cell in earlier.cells:
        file = Path(config.replay or "", cell.data_file(0)).resolve()
        name = cell.protocol
        if cell.kind != "real" or not file.exists():
            continue
        # An older run's entry lacks the keys that were added since.
        if validated(RealDataset, earlier.config["datasets"][name]) == config.datasets.get(name):
            source = cell.source | {"stored": str(file), "paths": []}
            cells[name] = replace(cell, source=source, seeds=list(range(config.subsamples + 1)))
    return cells
