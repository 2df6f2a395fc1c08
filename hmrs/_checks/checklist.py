"""Every check, in the order of the report.

To add one, write a module whose `CHECK` is a `CheckDefinition`, and list it here.
"""

from importlib import import_module

from .check import CheckDefinition

_MODULES = (
    "of_equations.single_model",
    "of_equations.variance",
    "of_equations.dependence",
    "of_equations.link_choice",
    "of_equations.moment_ratios",
    "of_equations.left_over",
    "of_table.row_order",
    "of_table.computed_columns",
    "of_table.missing_codes",
    "of_equations.shifts",
    "of_table.groups",
)
CHECKS: list[CheckDefinition] = [import_module(f"{__package__}.{name}").CHECK for name in _MODULES]
