"""What a question about a user's own series needs from its rows, beside their window."""

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.timeline import LOST, Timeline
from hmrs._model.sampling import complete
from hmrs._model.structure import Structure

from .paths import Moment, timing_of
from .what_if import PATHS
from .window import grown, read_window


def start_at(model: Structure, recorded: Table) -> tuple[Moment, RowRoles, np.ndarray]:
    """Return paths that go on from the table's rows, their roles and their times."""
    timing = timing_of(model)
    table = complete(model, read_window(recorded, timing, None))
    table = table.take(
        np.random.default_rng(0).permutation(max(PATHS, len(table)))[:PATHS] % len(table)
    )
    source = recorded.in_given_order().take(table.roles.positions)
    levels, growth = table.values[:, : table.p].copy(), list(timing.growth)
    levels[:, growth] = np.where(source.observed, source.values, timing.typical)[:, growth]
    assert source.roles.time is not None
    return Moment(table, levels), source.roles, timing.clock.elapsed(source.roles.time)


def as_levels(model: Structure, recorded: Table, j: int, growth: np.ndarray) -> np.ndarray:
    return grown(_last_levels(model, recorded)[:, j], growth, model.variables[j].kind)


def log_jacobians(model: Structure, recorded: Table) -> np.ndarray:
    """The density of x(t) is that of x(t) / x(t-1), over x(t-1)."""
    ratios = [j for j in timing_of(model).growth if model.variables[j].kind != "signed"]
    seen = recorded.in_given_order().observed[:, ratios]
    return np.nansum(np.log(_last_levels(model, recorded)[:, ratios]) * seen, axis=1)


def _last_levels(model: Structure, recorded: Table) -> np.ndarray:
    """Return each row's values one step before, in the order that the user gave."""
    recorded = recorded.in_given_order()
    last = Timeline.of(recorded.roles, timing_of(model).clock).earlier(1)
    return np.where((last == LOST)[:, None], np.nan, recorded.values[last])
