"""Hidden factors, such as a size or a composition's total, fitted together with a graph."""

from dataclasses import replace

from hmrs._pipeline.design import Design
from hmrs._pipeline.stages.outliers import without_gross_errors

from .finder import FactorFinder
from .series import add_factors_over_time


def add_factors(design: Design) -> Design:
    """Draw the factors for each row. They are then terms in every equation."""
    if design.experiments_decide:
        # Means need no draws, so the learner fits the factors to the covariance alone.
        return design
    if design.timing:
        return add_factors_over_time(design)
    finder = _finder(design)
    if finder.count:
        # The pilot would find these too late: each would have bent the factors of its row.
        cleaned = without_gross_errors(design)
        if cleaned is not design:
            design, finder = cleaned, _finder(cleaned)
    return replace(design, table=finder.table_with_factors(), factors=finder)


def _finder(design: Design) -> FactorFinder:
    problem, count = replace(design, search_rows=None).search_problem, design.options.hidden
    return FactorFinder(problem, count, problem.table.design_effect, design.composition)
