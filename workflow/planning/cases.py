"""The plan of `study: cases`: each table's measure, taken on each of its cases and seeds."""

from importlib import import_module
from inspect import signature
from typing import Any, NamedTuple

from ..errors import Refusal
from .fingerprint import code_key
from .plan import FIRST_TUNING_SEED, Cell, Plan, digest


class Replicate(NamedTuple):
    """One case of a table on one seed, and the file that keeps its figures."""

    table: str
    case: str
    seed: int
    file: str


def chosen_tables(config: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Return the entries of `case_tables` that were not set to null."""
    return {name: table for name, table in config["case_tables"].items() if table}


def seeds_of(table: dict[str, Any], config: dict[str, Any]) -> range:
    first = config["grid"]["first_seed"]
    return range(first, first + (table["seeds"] or config["grid"]["seeds"]))


def replicates(plan: Plan, name: str) -> list[Replicate]:
    """Return a table's replicates seed by seed, so that more seeds only add to the list."""
    table = plan.config["case_tables"][name]
    code = plan.code[f"case_tables.{name}"]
    folders = {}
    for case, settings in table["cases"].items():
        data = [cell.folder for cell in real_cells(plan, settings)]
        folders[case] = f"store/cases/{name}/{digest(table['measure'], settings, code, data)}"
    return [
        Replicate(name, case, seed, f"{folder}/seed-{seed}.json")
        for seed in seeds_of(table, plan.config)
        for case, folder in folders.items()
    ]


def replicate_blocks(plan: Plan) -> list[tuple[dict[str, Any], list[Replicate]]]:
    """Return each job's wildcards and replicates, of which it has up to `block`."""
    size = plan.config["block"]
    blocks = []
    for name in chosen_tables(plan.config):
        every = replicates(plan, name)
        for number, start in enumerate(range(0, len(every), size)):
            blocks.append(({"table": name, "block": number}, every[start : start + size]))
    return blocks


def load_measure(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def real_cells(plan: Plan, settings: dict[str, Any]) -> list[Cell]:
    """Return the real tables that a case names in its setting `datasets`."""
    cells = {cell.protocol: cell for cell in plan.cells}
    return [cells[name] for name in settings.get("datasets", [])]


def plan_cases(plan: Plan) -> None:
    """Refuse the tables that cannot be measured, and add the others' code and data to the plan."""
    tables = chosen_tables(plan.config)
    if not tables:
        raise Refusal("case_tables has no table, so there is nothing to measure. Add or keep one.")
    datasets: dict[str, None] = {}
    for name, table in tables.items():
        where = f"case_tables.{name}"
        _check_table(where, table, plan.config)
        plan.code[where] = code_key(table["measure"], "hmrs.workflow.steps.measure_cases")
        for settings in table["cases"].values():
            datasets |= dict.fromkeys(settings.get("datasets", []))
    plan.cells = [_describe_dataset(name, plan) for name in datasets]


def _check_table(where: str, table: dict[str, Any], config: dict[str, Any]) -> None:
    if seeds_of(table, config).stop > FIRST_TUNING_SEED:
        raise Refusal(f"{where}: seeds from {FIRST_TUNING_SEED:,} are kept for tuning. Use fewer.")
    try:
        arguments = signature(load_measure(table["measure"]))
    except (ImportError, AttributeError, TypeError) as error:
        raise Refusal(
            f"{where}.measure: {table['measure']} is no function that can be imported ({error}). "
            "Check its spelling, and install its module or add its folder to PYTHONPATH."
        ) from None
    for case, settings in table["cases"].items():
        try:
            arguments.bind(0, **settings)
        except TypeError as error:
            names = ", ".join(arguments.parameters)
            raise Refusal(f"{where}.cases.{case}: {error}. The measure takes {names}.") from None


def _describe_dataset(name: str, plan: Plan) -> Cell:
    # Every job imports this module, and these load pydantic and pandas.
    from ..config.schema import Config, validated
    from ..datasets.entries import describe_dataset, role_and_credit

    config = validated(Config, plan.config)
    entry = config.datasets.get(name)
    if entry is None:
        raise Refusal(f"A case names {name!r}, which is not under `datasets`. Add it there.")
    role = role_and_credit(name, entry)["role"] or "own"
    if role not in config.roles:
        raise Refusal(f"A case names the {role} table {name!r}. Add {role} to `roles`.")
    return describe_dataset(name, entry, config)
