"""How often each edge returns when the rows are resampled."""

import warnings
from collections import Counter
from collections.abc import Callable, Hashable
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from joblib import delayed, parallel_config
from sklearn.base import clone
from sklearn.utils import get_tags

from hmrs._data.categories import text_categories, with_codes
from hmrs._data.ordering import column_order, row_order
from hmrs._data.row_roles import RowRoles, given_roles
from hmrs._data.validation import check_table, check_whole_numbers
from hmrs._model.causal_model import CausalModel
from hmrs._notices import Notice, Option
from hmrs._processes import in_processes

from .model_and_table import remembers, roles_for
from .of_table.serial import serial_check
from .statistics import residual_scores


def bootstrap_edges(
    model: Any,
    X: Any,
    n_resamples: int = 200,
    *,
    conditions: Any = None,
    targets: Any = None,
    sizes: Any = None,
    time: Any = None,
    units: Any = None,
    weights: Any = None,
    seed: int = 0,
    n_jobs: int = 1,
    progress: Callable[[], object] | None = None,
) -> pd.DataFrame:
    """Refit an estimator to resamples of the rows, and count how often each edge returns.

    Each condition keeps its number of rows, and each column its fitted kind. A series is resampled
    in blocks, and a panel in whole units, with the lags, trend and season of the fit. An edge then
    counts at any lag. A resample that the estimator refuses, say for a constant column, is left
    out with a warning.

    Parameters
    ----------
    model : estimator
        Fitted or not. A `CausalModel` cannot be refitted.
    X : array or DataFrame
    n_resamples : int, default=200
    conditions, targets, sizes, time, units, weights : optional
        They go to `AdaptiveHMRS.fit`, unless it was fitted to `X` and remembers them.
    seed : int, default=0
        The seed of the resamples.
    n_jobs : int, default=1
        How many cores to use. -1 is every core. The result does not depend on it.
    progress : callable, optional
        Called after each fit.

    Returns
    -------
    DataFrame
        The cause, effect and frequency of every edge that any resample had, most frequent first.

    Examples
    --------
    >>> from hmrs import RefinedHMRS, bootstrap_edges, simulate
    >>> list(bootstrap_edges(RefinedHMRS(), simulate(p=4, d=1, n=200).X, n_resamples=5))
    ['cause', 'effect', 'frequency']
    """
    if isinstance(model, CausalModel):
        raise ValueError(
            "bootstrap_edges learns the graph again from each resample, and a CausalModel does "
            "not know how its graph was learned. Give it an estimator, such as AdaptiveHMRS()."
        )
    check_whole_numbers(n_resamples=(n_resamples, 1), seed=(seed, 0))
    values, names, ranges = check_table(
        with_codes(X, text_categories(X, getattr(model, "kinds", None))),
        positive=False,
        gaps=get_tags(model).input_tags.allow_nan,
    )
    given = given_roles(conditions, sizes, time, units, weights)
    roles = roles_for(model, values, targets=targets, names=names, **given)
    template = _template(model, names)
    if roles.time is None and not roles.labels:
        _warn_if_serial(values)
    elif roles.time is not None:
        if given or targets is not None or not remembers(model, values, names):
            template.fit(pd.DataFrame(values, columns=names), **roles.keywords(names))
            template._skip_checks()
        else:
            # Its lags, trend and season are chosen already, which is most of a fit's work.
            template = copy(model).set_params(**template.get_params())
        if not template.model_.dynamics.has_steps:
            template = clone(template).set_params(max_lag="auto", period="auto")
            roles = replace(roles, time=None, unit_labels=())
    rows = row_order([*(values[:, j] for j in column_order(values, ranges)), roles.groups])
    table, roles = pd.DataFrame(values[rows], columns=names, copy=False), roles.take(rows)
    streams = np.random.SeedSequence(seed).spawn(n_resamples)
    counts: Counter[tuple[int, int]] = Counter()
    refusals: list[str] = []
    warned: Counter[str] = Counter()
    with parallel_config("loky", inner_max_num_threads=1):
        tasks = (delayed(_refit)(template, table, roles, stream) for stream in streams)
        for edges, refused, categories in in_processes(tasks, n_jobs):
            counts.update(edges)
            refusals += refused
            warned.update(categories)
            if progress:
                progress()
    fitted = n_resamples - len(refusals)
    if not fitted:
        raise ValueError(f"No resample could be fitted. The first was refused with: {refusals[0]}")
    remarks = [f"{count} gave a {category}" for category, count in warned.items()]
    if refusals:
        remarks.append(f"{len(refusals)} could not be fitted and do not count ({refusals[0]})")
    if remarks:
        warnings.warn(f"Of {n_resamples} resamples, {'; '.join(remarks)}.", stacklevel=2)
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    frequencies = [
        (names[cause], names[effect], count / fitted) for (cause, effect), count in ranked
    ]
    return pd.DataFrame(frequencies, columns=["cause", "effect", "frequency"]).astype(
        {"frequency": float}
    )


def _warn_if_serial(values: np.ndarray) -> None:
    if not serial_check(residual_scores(values), values, range(values.shape[1])).passed:
        notice = Notice(
            "serial_rows",
            "Rows follow the row before, so resampling them one by one gives frequencies that do "
            "not hold: series that drift look related in every resample. Give AdaptiveHMRS the "
            "time (",
            Option("time"),
            "), and it resamples blocks. If the rows are only sorted, ignore this.",
            level="warning",
        )
        warnings.warn(notice, stacklevel=3)


def _template(model: Any, names: list[Hashable]) -> Any:
    template = clone(model)
    if "n_jobs" in template.get_params():
        # The resamples already keep the cores busy.
        template.set_params(n_jobs=1)
    if list(getattr(model, "kinds_", ())) == names:
        # Repeated rows could pass for a pile at a detection limit.
        template.set_params(kinds=model.kinds_)
    return template


def _refit(
    model: Any, table: pd.DataFrame, roles: RowRoles, stream: np.random.SeedSequence
) -> tuple[list[tuple[int, int]], list[str], set[str]]:
    rng, rows = np.random.default_rng(stream), np.arange(len(table))
    for group in np.unique(roles.groups):
        members = np.flatnonzero(roles.groups == group)
        rows[members] = members[rng.integers(len(members), size=len(members))]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            if roles.time is None:
                resample_roles = roles.take(rows).keywords(list(table))
                graph = clone(model).fit(table.iloc[rows], **resample_roles).adjacency_
            else:
                graph = model._resampled_edges(table.to_numpy(), roles, rng)
        except ValueError as error:
            return [], [str(error)], set()
    edges = [(cause, effect) for cause, effect in np.argwhere(graph).tolist()]
    return edges, [], {warning.category.__name__ for warning in caught}


def with_frequencies(edges: pd.DataFrame, frequencies: pd.DataFrame) -> pd.DataFrame:
    """Add to `edges` how often each was found, and how often its reverse was."""
    shares = {
        (cause, effect): share for cause, effect, share in frequencies.itertuples(index=False)
    }
    pairs = list(zip(edges.cause, edges.effect, strict=True))
    return edges.assign(
        frequency=[shares.get(pair, 0.0) for pair in pairs],
        reverse_frequency=[shares.get(pair[::-1], 0.0) for pair in pairs],
    )
