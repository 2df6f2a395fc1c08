"""What the checks found, and the verdict that they add up to."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from hmrs._model.link import LINK_NAMES

from .check import Check
from .directions import summarise_directions
from .of_equations import single_model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_VOTE_VERDICT = (
    "No single model fits this table, so the graph is a vote among fits that assume different "
    "things. Its pairs are more reliable than its arrows: in real data, most directions cannot be "
    "told from observations alone, by any method. Experiments or prior knowledge can settle them."
)
# Below this, a check finds little but the grossest misfit.
_FEW_ROWS = 100


@dataclass(frozen=True)
class Diagnostics:
    """What `diagnose` found.

    Attributes
    ----------
    link : str or None
        The link that was checked: "semilog" or "loglog". None if each variable has its own form.
    step : str
        What gave the graph: "link", "forms", "vote" or "experiments".
    checks : list of (name, passed, detail)
        Those that apply to this model and table.
    passed : bool
        Whether every one of them passed.
    verdict, direction_summary : str
        What the checks add up to, and what decides the edges' directions.
    variables : DataFrame
        The statistics behind the checks, a row for each variable.
    directions : DataFrame
        The edges, with each direction's `margin`, whether it is `decided`, and its `evidence`.
        The margin is infinite where prior knowledge decides.
    fitted, residuals : DataFrame
        For the rows that were checked. Under one link they are on the log scale. Otherwise the
        residuals are standard normal if the equation is right, and NaN for a gap. Where the
        experiments gave the graph, they are standard scores within each condition.
    shifts : DataFrame or None
        With known targets, each variable's shift under each experiment: `measured`, with its
        standard `error`, and `predicted` by the graph.
    """

    link: str | None
    checks: list[Check]
    variables: pd.DataFrame
    directions: pd.DataFrame
    fitted: pd.DataFrame
    residuals: pd.DataFrame
    shifts: pd.DataFrame | None = None
    by_experiments: bool = False

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def step(self) -> str:
        if self.link:
            return "link"
        if self.by_experiments:
            return "experiments"
        is_vote = any(check.name == single_model.CHECK.name for check in self.checks)
        return "vote" if is_vote else "forms"

    @property
    def verdict(self) -> str:
        if self.step == "vote":
            return _VOTE_VERDICT
        failed = [check.name.lower() for check in self.checks if not check.passed]
        if self.by_experiments:
            return _screen_verdict(failed)
        model = f"the {LINK_NAMES[self.link]} model" if self.link else "the chosen equations"
        if failed:
            return (
                f"The data do not fit {model} with this graph. Failed checks: {'; '.join(failed)}. "
                "Read the edges as associations at most, and do not rely on their directions."
            )
        has_few_rows = len(self.fitted) < _FEW_ROWS
        weak = " With so few rows, the checks can miss much." if has_few_rows else ""
        return (
            f"No check speaks against {model}.{weak} That does not rule out feedback, or a "
            "hidden cause of a few variables."
        )

    @property
    def direction_summary(self) -> str:
        return summarise_directions(self.directions, self.passed, self.step)

    def plot_residuals(self, most: int = 20) -> "Figure":
        """Plot each variable's residuals against its fitted values.

        Parameters
        ----------
        most : int, default=20
            How many variables get a panel. Those that fit worst come first.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> from hmrs import RefinedHMRS, diagnose, simulate
        >>> X = simulate(p=6, d=1, n=500, seed=0).X
        >>> figure = diagnose(RefinedHMRS().fit(X), X).plot_residuals(most=4)
        """
        from .residual_plot import residual_figure

        return residual_figure(self.variables, self.fitted, self.residuals, most)


def _screen_verdict(failed: list[str]) -> str:
    meaning = (
        "An edge from a target says that experiments on it shift the effect, by more than its "
        "other paths explain. That holds if the rows got their conditions at random, and each "
        "reagent acts on its target alone."
    )
    if not failed:
        return f"No check speaks against the graph. {meaning}"
    return (
        f"The graph does not account for all of the data. Failed checks: {'; '.join(failed)}. "
        f"Trust what reaches what more than the routes and the weights. {meaning}"
    )
