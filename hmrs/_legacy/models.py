"""The model of an estimator that was pickled before estimators had one."""

from dataclasses import replace
from typing import Any

import numpy as np

from hmrs._data.knowledge import resolve_knowledge
from hmrs._data.moments import Moments
from hmrs._data.row_roles import RowRoles
from hmrs._data.validation import check_table
from hmrs._data.variables import Variable
from hmrs._model.causal_model import CausalModel
from hmrs._model.link import link_model, with_given_weights
from hmrs._model.sampling import complete
from hmrs._model.structure import Condition


def model_from_table(estimator: Any, X: Any, roles: RowRoles) -> CausalModel:
    """Keep the graph and the weights, and take from the table what the pickle did not store."""
    link, adjacency, names = estimator.link_, estimator.adjacency_, estimator.variable_names_
    values, _, ranges = check_table(X, positive=bool(link), gaps=not link)
    margins = getattr(estimator, "direction_margins_", np.full(adjacency.shape, np.nan)).copy()
    margins[~resolve_knowledge(estimator.prior_knowledge, names).allowed.T] = np.inf
    if link:
        logs = np.log(values.T)
        moments = Moments.consume(logs.copy() if link == "loglog" else values.T.copy(), logs)
        model = link_model(estimator, with_given_weights(moments, adjacency), ranges, margins)
        if hasattr(estimator, "log_moment_ratios_"):
            return replace(model, log_moment_ratios=estimator._placed_log_ratios())
        if not hasattr(estimator, "step_"):
            return model
    else:
        labels, size = estimator._labels_, estimator._size_
        columns = zip(names, estimator.kinds_.values(), values.T, strict=True)
        model = CausalModel(
            variables=tuple(Variable.of(*column) for column in columns),
            equations=tuple(estimator.equations_),
            edge_list=(),
            order=tuple(estimator.causal_order_.tolist()),
            rows=len(values),
            step=estimator.step_,
            conditions=tuple(Condition(label, 1 / len(labels)) for label in labels),
            typical_size=None if size is None else np.exp(size),
        )
        table = complete(model, model.read(X, roles))
        equations = tuple(equation.with_covariance(table) for equation in model.equations)
        model = replace(model, equations=equations)
    return replace(model, edge_list=estimator._edges_, weighs_pairs=True)
