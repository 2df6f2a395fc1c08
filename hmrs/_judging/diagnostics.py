"""What the checks found, and the verdict that they add up to."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from .check import Check
from .decisions import summarise_directions
from .link_equations import LINK_NAMES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEW_ROWS = 100


@dataclass(frozen=True)
class Diagnostics:
    """What `diagnose` found.

    Attributes
    ----------
    link : str
        The model that was checked: "semilog" or "loglog".
    checks : list of (name, passed, detail)
    variables : DataFrame
        The statistics behind the checks, a row for each variable.
    directions : DataFrame
        The edges, with each direction's `margin` and whether that leaves it `decided`.
        The margin is infinite where prior knowledge decides.
    fitted, residuals : DataFrame
        On the log scale, for the rows that were checked.
    """

    link: str
    checks: list[Check]
    variables: pd.DataFrame
    directions: pd.DataFrame
    fitted: pd.DataFrame
    residuals: pd.DataFrame

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def verdict(self) -> str:
        model = f"the {LINK_NAMES[self.link]} model"
        if failed := [check.name.lower() for check in self.checks if not check.passed]:
            return (
                f"The data do not fit {model} with this graph. Failed checks: {'; '.join(failed)}. "
                "Read the edges as associations at most, and do not rely on their directions."
            )
        weak = (
            " With so few rows, the checks can miss much." if len(self.fitted) < _FEW_ROWS else ""
        )
        return (
            f"No check speaks against {model}.{weak} That does not rule out hidden common causes "
            "or feedback."
        )

    @property
    def direction_summary(self) -> str:
        return summarise_directions(self.directions, self.passed)

    def plot_residuals(self, most: int = 20) -> "Figure":
        """Plot residuals against fitted values, for the `most` variables that fit worst."""
        from .plots import residual_figure

        return residual_figure(self.variables, self.fitted, self.residuals, most)
