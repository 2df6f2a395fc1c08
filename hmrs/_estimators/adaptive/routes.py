"""The three routes from a table to its graph: by its rows, through time, or by its experiments."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hmrs._data.categories import LEVELLED
from hmrs._data.variables import Variable
from hmrs._data.weights import effective_rows
from hmrs._model.series.timing import Timing

from .evidence import weigh_evidence
from .forms import Design
from .hidden import FactorFinder
from .pilot import pilot_fit
from .result import Result
from .screens import notices as screen_notices
from .screens.answer import answer_by_experiments
from .screens.experiments import Experiments
from .series import notices as series_notices
from .series.choices import choose_timing, prepared
from .series.graph import find_graph
from .series.resampling import resampled
from .sorted_table import SortedTable
from .steps import NoModel, by_one_model, by_vote


@dataclass(frozen=True)
class Routes:
    """`settings` are the estimator's, and `shown` is the display of progress."""

    data: SortedTable
    settings: dict[str, Any]
    shown: Any = None

    def fit(self) -> Result:
        table = self.data.table
        if table.roles.time is None:
            return self._without_time()
        self.shown.label, task = "Choosing the lags", self.data.task()
        timing = choose_timing(
            task.table, task.constraints, self.settings["max_lag"], self.settings["period"]
        )
        said = series_notices.step_notices(timing, table.roles)
        result = self._through_time(task, timing) if timing.matters else self._without_time()
        result.notices[:0] = said + [series_notices.NO_STRUCTURE] * (not timing.matters)
        return result

    def resampled_edges(self, timing: Timing, rng: np.random.Generator) -> np.ndarray:
        """For the bootstrap: the summary graph of one resample of a series."""
        task, columns, p = self.data.task(), self.data.columns, self.data.table.p
        timing = replace(timing, echo=None).renumbered(columns)
        rows, graph = resampled(prepared(task.table, timing), rng), np.zeros((p, p), bool)
        for cause, effect in find_graph(
            task, rows, timing, self.settings["hidden"]
        ).answer.fit.edges:
            graph[columns[cause % p], columns[effect]] = cause % p != effect
        return graph

    def _without_time(self) -> Result:
        table = self.data.table
        plain = table.roles.weights is None and set(LEVELLED).isdisjoint(table.kinds)
        if plain and (experiments := Experiments.of(table, self.data.columns)):
            return self._with_experiments(experiments)
        result = self._by_rows(self.data.task(table.as_weighted(whole=True)))
        assert isinstance(result, Result)
        return result

    def _with_experiments(self, experiments: Experiments) -> Result:
        """Let the rows answer if one model fits them and the experiments, and else those alone."""
        data, feedback, shifts = self.data, self.settings["feedback"], experiments.shifts
        result = experiments.reason_to_skip_rows(feedback) or self._by_rows(
            data.task(experiments.table, experiments.ordering(data.known)), experiments
        )
        if isinstance(result, str):
            self.shown.label, reason = "Following the experiments", result
            hidden = self.settings["hidden"]
            found = answer_by_experiments(experiments, data.known, feedback, hidden, data.columns)
            result = Result.of_screen(data, found, experiments.table.roles)
            result.notices += screen_notices.answer_notices(found, reason, shifts)
        result.cautions += screen_notices.shift_cautions(shifts, data.names, feedback)
        return result

    def _by_rows(self, task: Design, experiments: Experiments | None = None) -> Result | str:
        """Fit rows that are independent, or return why the `experiments` must answer instead."""
        data, weights = self.data, self.data.table.roles.weights
        self.shown.label = "Looking for hidden factors"
        factors = FactorFinder(task, self.settings["hidden"], task.table.design_effect)
        whole = task = factors.task()
        if weights is not None:
            # Of rows that were drawn by weight, the search reads one round, and the equations all.
            task = task.take(slice(effective_rows(weights)))
        self.shown.label = "Choosing the model"
        settings = {key: self.settings[key] for key in ("prior_knowledge", "n_jobs")}
        pilot = pilot_fit(task, data.columns, data.as_given(data.names), settings)
        if len(wild := pilot.outliers.row):
            task, whole = (
                own.take(np.flatnonzero(~np.isin(own.table.roles.positions, wild)))
                for own in (task, whole)
            )
        found = by_one_model(task, pilot)
        can_yield = experiments and experiments.can_answer and experiments.shifts.certain.any()
        if isinstance(found, NoModel):
            if can_yield:
                return "no single model fits the rows"
            found = by_vote(task, found, self.settings["n_jobs"])
        unexplained = experiments.unexplained_by(found.fit) if experiments else []
        if unexplained and can_yield:
            return "the graph that fits the rows does not lead to all of those"
        self.shown.label = "Weighing each direction"
        evidence = weigh_evidence(
            found, factors, experiments.shifts.certain if experiments else None
        )
        refined = pilot.refined if found.step == "link" else None
        result = Result.of_rows(data, found, evidence, whole.table, refined)
        result.cautions += screen_notices.unexplained_cautions(unexplained, data.names)
        return replace(result, outliers=pilot.outliers)

    def _through_time(self, task: Design, timing: Timing) -> Result:
        self.shown.label, data = "Choosing the model", self.data
        found = find_graph(task, prepared(task.table, timing), timing, self.settings["hidden"])
        result = Result.of_rows(
            data, found.answer, weigh_evidence(found.answer, found.factors), found.table
        )
        factor = found.error_factor
        result.equations = [
            replace(own, distribution=own.distribution.with_inflated_errors(factor))
            for own in result.equations
        ]
        for node in timing.growth:
            own, rates = data.variables[node], found.table.values[:, node]
            result.variables[data.columns[node]] = Variable.of(own.name, own.kind, rates)
        timing = result.parts["timing"] = found.timing.renumbered(np.argsort(data.columns))
        names = data.as_given(data.names)
        result.notices += series_notices.term_notices(timing, names, found.inflation)
        result.cautions += series_notices.level_cautions(timing, task.table.roles, task.table.kinds)
        result.cautions += series_notices.absorbed_cautions(found.table, data.names)
        return result
