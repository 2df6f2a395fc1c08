"""The tables that a plan is sure to give, which Snakemake must know before any job runs."""

from .cases import chosen_tables
from .jobs import FINANCIAL_VARIANTS
from .plan import Plan


def promised_tables(plan: Plan) -> list[str]:
    """Return their names. Those of failures, warnings, lags and decisions depend on the fits."""
    if plan.config["study"] == "cases":
        return list(chosen_tables(plan.config))
    if plan.config["study"] == "theory":
        return ["plateau", "rate"]
    if plan.config["study"] == "financial":
        each = [f"{table}_{name}" for name in FINANCIAL_VARIANTS for table in ("checks", "edges")]
        return ["rows", "out_degrees", "methods", *each]
    plan = plan.reported()
    kinds = {cell.kind for cell in plan.cells}
    yardsticks = {cell.yardstick for cell in plan.cells}
    degrees = {cell.d for cell in plan.cells if cell.kind == "simulated"}
    given = {
        **dict.fromkeys(["data", "methods"], True),
        **dict.fromkeys(["f1", "overview", "summary"], "f1" in yardsticks),
        "false_edges": "false_edges" in yardsticks,
        "right_way": "right_way" in yardsticks,
        "held_out": "held_out_f1" in yardsticks,
        **{f"table{d}": plan.config["paper_tables"] and d in degrees for d in (1, 2)},
        "printed": "seed42" in kinds,
        "paired": "f1" in yardsticks and len(plan.methods) > 1,
        "tuning": "simulated" in kinds and any(method.search for method in plan.methods),
        "real_data": "real" in kinds,
    }
    return [name for name, is_given in given.items() if is_given]
