"""Rows that follow each other in time: lags, trends, seasons, and the baselines of units."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._equations.imputation import fill_gaussian
from hmrs._pipeline.design import Design, no_outliers

from .choices import choose_timing
from .lags import filled_window, lagged_constraints
from .notices import NO_STRUCTURE, step_notice
from .panels import without_baseline_bias
from .total import fit_total


def recover_amounts(design: Design) -> Design:
    """Multiply the parts of a composition by a draw of their total."""
    if not design.composition:
        return design
    options = design.options
    total, amounts = fit_total(
        design.table, design.composition, design.constraints, options.max_lag, options.period
    )
    return replace(design, table=amounts, total=total)


def choose_time_terms(design: Design) -> Design:
    """If no term is worth its cost, the rows go on as independent ones."""
    table, options = design.table, design.options
    # The draws serve only for the medians from which a sample sets out.
    filled = fill_gaussian(table, np.random.default_rng(0))
    timing = choose_timing(filled, design.constraints, options.max_lag, options.period)
    design = design.with_notices(step_notice(timing, table.roles))
    if timing.matters:
        return replace(design, timing=timing)
    # Independent rows have their own ways with outliers and compositions.
    design = replace(design, table=design.original, outliers=no_outliers(), total=None)
    return design.with_notices(NO_STRUCTURE)


def add_lags(design: Design, resample: Callable[[Table], Table] | None = None) -> Design:
    """Put the earlier rows beside each row, with its trend and season. The bootstrap resamples."""
    if not design.timing:
        return design
    window = filled_window(design.table, design.timing)
    window = resample(window) if resample else window
    # In a panel the units take the conditions' place, as the groups with an intercept each.
    targeted = [] if design.timing.units else list(design.targeted or ())
    targeted += [()] * (len(window.kinds) - len(targeted))
    constraints = lagged_constraints(design.constraints, window)
    return replace(design, table=window, constraints=constraints, targeted=targeted)


def correct_for_units(design: Design) -> Design:
    if not design.timing:
        return design
    return replace(design, table=without_baseline_bias(design.table, design.constraints))
