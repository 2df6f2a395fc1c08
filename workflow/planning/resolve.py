"""From a validated configuration to a plan. Whatever can be refused is refused here."""

from dataclasses import asdict, fields
from importlib.resources import files
from itertools import product

from hmrs._wording import suggest
from hmrs.simulation import Protocol

from ..config.schema import Config
from ..errors import Refusal
from ..studies.paper.printed import PRINTED_N, PRINTED_SEED, PRINTED_TABLES
from .cases import plan_cases
from .fingerprint import code_key
from .methods import resolve_methods
from .plan import Cell, Plan, digest

_STEPS = "hmrs.workflow.steps"


def make_plan(config: Config) -> Plan:
    code = {
        "tune": digest(code_key("hmrs.workflow.scoring.tuning"), config.score),
        "score": code_key("hmrs.workflow.scoring.scores"),
        "report": digest(code_key(f"{_STEPS}.write_report"), _template_texts()),
    }
    plan = Plan(config.model_dump(), [], [], code)
    if config.study == "benchmark":
        plan.methods = resolve_methods(config)
        plan.cells = _simulated_cells(config) if "simulated" in config.roles else []
        plan.cells += _seed42_cells(plan.cells) if config.paper_tables else []
        plan.cells += _real_cells(config)
        if not plan.cells:
            raise Refusal(
                "There are no data to fit. Choose a protocol, or add to `datasets` or `roles`."
            )
        _keep_what_runs(plan, config)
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
    used = {method.base_name for method in plan.methods}
    plan.config["method"] = {name: file for name, file in config.method.items() if name in used}
    return plan


def _keep_what_runs(plan: Plan, config: Config) -> None:
    """Leave out the methods that have no data, and the data that have no method."""
    known = {*config.protocol, *config.datasets, *_shipped_protocols()}
    for method, names in config.only_on.items():
        for name in set(names or ()) - known:
            raise Refusal(
                f"only_on.{method} names the unknown data {name!r}. {suggest(name, known)}"
            )
    plan.methods = [method for method in plan.methods if any(map(method.runs_on, plan.cells))]
    plan.cells = [cell for cell in plan.cells if any(m.runs_on(cell) for m in plan.methods)]
    if not plan.methods:
        raise Refusal("only_on and largest_p keep every method off the data. Set an entry to null.")


def _template_texts() -> list[str]:
    folders = (
        files("hmrs._reporting") / "templates",
        files("hmrs.workflow") / "report" / "templates",
    )
    return sorted(path.read_text("utf-8") for folder in folders for path in folder.iterdir())


def _simulated_cells(config: Config) -> list[Cell]:
    recipes = {name: _recipe(name, settings) for name, settings in config.protocol.items()}
    seeds = list(range(config.grid.first_seed, config.grid.first_seed + config.grid.seeds))
    code = code_key("hmrs.simulation")
    cells = {}
    for grid in [config.grid, *config.more_grids]:
        wanted = grid.protocols or list(recipes)
        if unknown := set(wanted) - {*recipes, *_shipped_protocols()}:
            raise Refusal(f"A grid names the unknown protocol {min(unknown)!r}.")
        for name, d, p, n in product(wanted, grid.d, grid.p, grid.n):
            if name in recipes:
                cells[name, p, d, n] = Cell("simulated", name, p, d, n, seeds, recipes[name], code)
    return list(cells.values())


def _shipped_protocols() -> list[str]:
    return [path.name.removesuffix(".yaml") for path in (files("hmrs.conf") / "protocol").iterdir()]


def _recipe(name: str, settings: dict[str, object]) -> dict[str, object]:
    known = [field.name for field in fields(Protocol)]
    for key in settings.keys() - set(known):
        raise Refusal(f"protocol.{name}.{key} is not a known key. {suggest(key, known)}")
    try:
        return asdict(Protocol(**settings))  # type: ignore[arg-type]
    except ValueError as error:
        raise Refusal(f"protocol.{name}.{error}") from None


def _seed42_cells(cells: list[Cell]) -> list[Cell]:
    sizes = {(cell.p, cell.d) for cell in cells if cell.n == PRINTED_N}
    return [
        Cell("seed42", "seed42", p, d, PRINTED_N, [PRINTED_SEED], {}, cells[0].code)
        for p, d in PRINTED_TABLES
        if (p, d) in sizes
    ]


def _real_cells(config: Config) -> list[Cell]:
    wanted = {name: entry for name, entry in config.datasets.items() if entry}
    if not wanted:
        return []
    if clashes := wanted.keys() & config.protocol.keys():
        raise Refusal(f"datasets.{min(clashes)} has the name of a protocol. Rename it.")
    # Reading tables loads pandas, which a simulated run need not wait for.
    from ..datasets.real_data import describe_dataset, standing_of

    return [
        describe_dataset(name, entry, config)
        for name, entry in wanted.items()
        if (standing_of(name, entry)["role"] or "own") in config.roles
    ]
