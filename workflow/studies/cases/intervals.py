"""How often the 95% intervals of `total_effects` and `what_if` hold the truth."""

import networkx as nx
import numpy as np
import pandas as pd

from hmrs import AdaptiveHMRS, RefinedHMRS, simulate, total_effects

from .figures import Figures, Share
from .fitting import ProtocolSetting, as_protocol, draw, fit_adaptive, is_exact
from .flaws import with_gaps
from .true_effects import System, step_responses

# The truth is a mean over this many times the rows of the fitted table, so its error is a tenth
# of the estimate's.
_TRUTH_FACTOR = 100
# The simulated series have settled by this step.
_LONG_RUN = 400


def _holds(low: pd.Series, high: pd.Series, truth: np.ndarray) -> np.ndarray:
    return (low.to_numpy(float) <= truth) & (truth <= high.to_numpy(float))


def _by_graph(held: np.ndarray, exact: bool) -> Figures:
    return {"All graphs": Share.of(held), "Exact graphs": Share.of(held if exact else [])}


def _ends(effects: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    return effects.cause.to_numpy(int), effects.effect.to_numpy(int)


def table_effects(
    seed: int,
    form: str,
    refined: bool = False,
    treated: bool = False,
    missing: float = 0,
    below_limit: float = 0,
    n: int = 1000,
) -> Figures:
    """The graph is learnt, as a user's would be, so a false edge counts against its effects."""
    rng = np.random.default_rng(seed)
    system = System(form, treated, rng)
    X = with_gaps(system.draw(n, rng)[0], missing, rng)
    if below_limit:
        X = np.where(np.nanquantile(X, below_limit, axis=0) > X, 0, X)
    fit = (RefinedHMRS() if refined else AdaptiveHMRS()).fit(X)
    effects = total_effects(fit, X)

    population = system.draw(_TRUTH_FACTOR * n, rng)
    questions = set(zip(effects.cause, effects.cause_scale, strict=True))
    truths = {question: system.effects(*population, *question) for question in questions}
    truth = np.array([truths[e.cause, e.cause_scale][e.effect] for e in effects.itertuples()])
    held = _holds(effects.low, effects.high, truth)
    figures = _by_graph(held, is_exact(system.weights, fit.adjacency_))
    # A weight has a true value only where the table follows one link.
    if refined:
        edges = effects[effects.weight.notna()]
        slopes = system.slopes[_ends(edges)]
        figures["Direct weights"] = Share.of(_holds(edges.weight_low, edges.weight_high, slopes))
    return figures


def screen_effects(seed: int, protocol: str, p: int = 20, n: int = 4000) -> Figures:
    screen = draw(seed, protocol, p=p, n=n)
    fit = fit_adaptive(screen, feedback=protocol == "feedback_screen")
    effects = total_effects(fit, screen.X)
    propagation = np.linalg.inv(np.eye(p) - screen.adjacency)
    # Holding a cause cuts the loops that return to it.
    truth = (propagation / propagation.diagonal()[:, None])[_ends(effects)]
    held = _holds(effects.low, effects.high, truth)
    return _by_graph(held, is_exact(screen.adjacency, fit.adjacency_))


def series_effects(seed: int, protocol: str, p: int = 12) -> Figures:
    series = draw(seed, protocol, p=p)
    assert series.lagged_adjacency is not None
    fit = fit_adaptive(series)
    effects = total_effects(fit, series.X)
    effects = effects[effects.step > 0]
    steps = np.minimum(effects.step.to_numpy(float), _LONG_RUN).astype(int)
    causes, children = _ends(effects)

    truth = step_responses(series.lagged_adjacency, _LONG_RUN + 1)[steps, causes, children]
    held = _holds(effects.low, effects.high, truth)
    # Before any path arrives, a response is 0 by the graph alone.
    estimates = effects.estimate.to_numpy(float)
    counted = ~np.isnan(estimates) & ((truth != 0) | (estimates != 0))

    weights = np.zeros((_LONG_RUN + 1, p, p))
    weights[: len(series.lagged_adjacency)] = series.lagged_adjacency
    weight_held = _holds(effects.weight_low, effects.weight_high, weights[steps, causes, children])
    # A weight has a true value only as an elasticity.
    units = [fit.weight_units_.get(pair) for pair in zip(causes, children, strict=True)]
    is_elasticity = np.array([unit == ("log", "log") for unit in units], bool)
    return {
        "Lagged weights": Share.of(weight_held[is_elasticity & effects.weight.notna()]),
        "Responses from step 1": Share.of(held[counted & (steps < _LONG_RUN)]),
        "Long run": Share.of(held[counted & (steps == _LONG_RUN)]),
    }


def arm_effects(seed: int, p: int = 12, n: int = 1000) -> Figures:
    """The effects of a trial's second and third arms against its first, on the true graph."""
    trial = simulate(p, 2, n, seed, "study")
    arm = int(trial.order[0])
    is_edge = trial.adjacency != 0
    prior = {
        "required": np.argwhere(is_edge).tolist(),
        "forbidden": np.argwhere(~is_edge & ~np.eye(p, dtype=bool)).tolist(),
    }
    fit = fit_adaptive(trial, prior_knowledge=prior, hidden=0)
    # The three populations share their noise.
    populations = {
        label: simulate(p, 2, n, seed, "study", do={arm: label}, n_do=_TRUTH_FACTOR * n).X
        for label in (1, 2, 3)
    }
    held: dict[int, list[bool]] = {2: [], 3: []}
    for row in total_effects(fit, trial.X, causes=[arm]).itertuples():
        label = int(row.level)
        outcomes = np.array([populations[k][:, row.effect] for k in (1, label)])
        control, treated = (np.log(outcomes) if row.effect_scale == "log" else outcomes).mean(1)
        held[label].append(row.low <= treated - control <= row.high)
    return {f"Arm {label} against 1": Share.of(flags) for label, flags in held.items()}


def survey_effect(seed: int, weighted: bool) -> Figures:
    """a -> b, and c stands alone. Rows are sampled by b and c, which joins those two."""
    slope, rng = 0.7, np.random.default_rng(seed)
    a, noise, c = rng.uniform(-0.8, 0.8, (3, 3000))
    b = slope * a + noise / 2
    chances = 0.05 + 0.6 / (1 + np.exp(3 * (c - b)))
    sampled = rng.random(len(chances)) < chances
    X = pd.DataFrame(np.exp([a, b, c]).T[sampled], columns=list("abc"))
    fit = AdaptiveHMRS().fit(X, weights=1 / chances[sampled] if weighted else None)
    effect = total_effects(fit, X).query("cause == 'a' and effect == 'b'")
    return {
        "The graph is exact": Share.of((fit.edges_.cause + fit.edges_.effect).tolist() == ["ab"]),
        "The interval holds": Share.of(_holds(effect.low, effect.high, np.array(slope)).any()),
    }


def what_if(seed: int, protocol: ProtocolSetting, p: int = 6, n: int = 2000) -> Figures:
    """Set the variable with the most descendants to its upper quartile, as the simulator does."""
    table = draw(seed, protocol, p=p, n=n)
    graph = nx.DiGraph(table.adjacency)
    cause = max(graph, key=lambda node: len(nx.descendants(graph, node)))
    descendants = sorted(nx.descendants(graph, cause))
    do = {cause: np.quantile(table.X[:, cause], 0.75, method="higher")}
    population = simulate(p, 2, n, seed, as_protocol(protocol), do=do, n_do=_TRUTH_FACTOR * n)
    truth = population.X.mean(axis=0)[descendants]

    model = fit_adaptive(table).model_
    answer = model.what_if(table.X, do).iloc[descendants]
    without_rows = model.what_if(None, do).iloc[descendants]
    return {
        "Means within 5%": Share.of(np.abs(answer.after.to_numpy() / truth - 1) < 0.05),
        "Intervals that hold": Share.of(_holds(answer.low, answer.high, truth)),
        "The same without X": Share.of(_holds(without_rows.low, without_rows.high, truth)),
    }
