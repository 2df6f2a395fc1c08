"""From a table and a specification to the regression that a family fits."""

from dataclasses import replace

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._families.distribution import Distribution, NoiseOptions, RegressionData
from hmrs._families.family import Family
from hmrs._families.least_squares import least_squares

from .single_index import SingleIndex, fit_single_index
from .specification import BY_CONDITION, ConditionEffects, Specification
from .terms import Basis, Term


def fit_distribution(
    family: Family,
    data: RegressionData,
    noise: NoiseOptions,
    joint: bool,
    covariates: int,
    tangents: bool = False,
) -> tuple[Distribution, SingleIndex | None]:
    """The last rows of the design are so many `covariates`, which stay outside a `joint` sum."""
    if not joint:
        return family.fit(data, noise), None
    inside, outside = np.split(data.design, [len(data.design) - covariates])
    response = family.to_scale(data.y) if noise.scale == "log" else data.y / np.ptp(data.y)
    if covariates:
        response = response - least_squares(data, response).slopes[-covariates:] @ outside
    index = replace(fit_single_index(data._replace(design=inside), response), tangents=tangents)
    design = np.vstack([index.predictors(inside), outside])
    return family.fit(data._replace(design=design), noise), index


def regression_data(
    table: Table, column: int, design: np.ndarray, conditions: ConditionEffects
) -> RegressionData:
    y = np.ascontiguousarray(table.values[:, column])
    return RegressionData(y, design, *conditions.intercepts(table), table.log_sizes)


def without_predictors(data: RegressionData, rows: np.ndarray) -> RegressionData:
    """Return some of the rows, with one intercept and nothing else."""
    y = data.y[rows]
    return RegressionData.of(y, np.empty((0, len(y))))._replace(log_sizes=data.log_sizes[rows])


def parent_predictors(
    specification: Specification, bases: tuple[Basis, ...], causes: np.ndarray, table: Table
) -> np.ndarray:
    """Return a row for each predictor. `causes` has a column for each parent."""
    terms = zip(causes.T, specification.terms, bases, strict=True)
    blocks = [basis.predictors(values, table.log_sizes, term) for values, (_, term), basis in terms]
    blocks += interactions(specification, bases, causes, table)
    return np.concatenate([np.empty((0, len(causes))), *blocks])


def interactions(
    specification: Specification, bases: tuple[Basis, ...], causes: np.ndarray, table: Table
) -> list[np.ndarray]:
    """Return, for each slope that varies, its parent times each contrast between the groups."""

    def predictors(parent: int, term: Term) -> np.ndarray:
        place = specification.parents.index(parent)
        return bases[place].predictors(causes[:, place], table.log_sizes, term)

    blocks = []
    for parent, by in specification.varying:
        if by == BY_CONDITION:
            groups = np.arange(1, table.group_count)[:, None] == table.groups
        else:
            groups = predictors(by, Term.CURVE)
        blocks.append(predictors(parent, dict(specification.terms)[parent])[0] * groups)
    return blocks
