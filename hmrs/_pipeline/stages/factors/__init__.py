"""Hidden factors, such as a size or a composition's total, fitted together with a graph."""

from dataclasses import replace

from hmrs._pipeline.design import Design

from .finder import FactorFinder
from .series import add_factors_over_time


def add_factors(design: Design) -> Design:
    """Draw the factors for each row. They are then terms in every equation."""
    if design.experiments_decide:
        # Means need no draws, so the learner fits the factors to the covariance alone.
        return design
    if design.timing:
        return add_factors_over_time(design)
    problem = replace(design, search_rows=None).problem
    finder = FactorFinder(problem, design.options.hidden, problem.table.design_effect, design.total)
    return replace(design, table=finder.table_with_factors(), factors=finder)
