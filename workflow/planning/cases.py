"""The plan of `study: cases`: each table's measure, taken on each of its cases and seeds."""

from importlib import import_module
from inspect import signature
from pathlib import Path
from typing import Any, NamedTuple

from hmrs._wording import suggest

from ..errors import Refusal
from .fingerprint import code_key
from .plan import FIRST_TUNING_SEED, Plan, digest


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
    folders = {
        case: f"store/cases/{name}/{digest(table['measure'], settings, code)}"
        for case, settings in table["cases"].items()
    }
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


def with_files(settings: dict[str, Any], plan: Plan) -> dict[str, Any]:
    """Return a case's settings, with the paths of the files of each of its `real_tables`."""
    if "real_tables" not in settings:
        return settings
    from ..datasets.catalogue import PUBLIC_TABLES

    paths = {checksum: Path(path) for path, checksum in plan.inputs.items()}
    files = {
        name: [paths[file.sha256] for file in PUBLIC_TABLES[name].files]
        for name in settings["real_tables"]
    }
    return settings | {"real_tables": files}


def plan_cases(plan: Plan) -> None:
    """Refuse the tables that cannot be measured, and add the others' code and files to the plan."""
    tables = chosen_tables(plan.config)
    if not tables:
        raise Refusal("case_tables has no table, so there is nothing to measure. Add or keep one.")
    for name, table in tables.items():
        where = f"case_tables.{name}"
        _check_table(where, table, plan.config)
        plan.code[where] = code_key(table["measure"], "hmrs.workflow.steps.measure_cases")
        for settings in table["cases"].values():
            for real_table in settings.get("real_tables", []):
                plan.inputs |= _locate(real_table, where, plan.config)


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


def _locate(name: str, where: str, config: dict[str, Any]) -> dict[str, str]:
    """Find or fetch a public table's files, and return their checksums by path."""
    # The catalogue loads pandas, which the benchmark's jobs need not wait for.
    from ..datasets.catalogue import PUBLIC_TABLES
    from ..datasets.public_data import locate

    if name not in PUBLIC_TABLES:
        raise Refusal(f"{where}: no real table is called {name!r}. {suggest(name, PUBLIC_TABLES)}")
    return {
        str(locate(file, config["data_dir"], config["download"]).resolve()): file.sha256
        for file in PUBLIC_TABLES[name].files
    }
