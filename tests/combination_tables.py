"""Tables in which any set of fifteen features is switched on, each so that it matters.

Twelve amounts follow one graph, in straight lines among their logarithms. A feature changes how the
rows arise, how they are recorded, or what the estimator is told. `FEATURES` says how.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, softmax

from hmrs import AdaptiveHMRS

FEATURES = {
    "counts": "Four columns are Poisson counts, with means near 12",
    "zeros": "Two columns are truly 0 in a quarter of the rows",
    "binary": "One yes/no column is a cause of two amounts, and one is an effect",
    "categories": "One column of three labels is a cause of two amounts, and one is an effect",
    "gaps": "5% of the cells are missing",
    "outliers": "Twelve cells are 1,000 times too large or too small",
    "weights": "Rows are sampled by the values of three columns, and weighted back",
    "batches": "Four batches each shift every amount",
    "experiments": "Each amount is knocked down in turn, and all are measured with error",
    "time": "Each amount remembers its last value, and half of the edges act a step later",
    "units": "A panel of 52 series, each with its own baselines",
    "size": "A hidden size multiplies all the amounts of a row",
    "compositions": "The amounts are recorded as percentages of their sum",
    "feedback": "Two loops, at equilibrium",
    "prior": "Noise is Gaussian and one edge is faint, but tiers and that edge are given",
}
IMPLIED = {"feedback": "experiments", "units": "time"}

ROWS, UNITS = 1560, 52
AMOUNTS = list("abcdefghijkl")
EDGES = ["ab", "bc", "cd", "ae", "ed", "fg", "gh", "fi", "jk", "kl", "il", "jh"]
LAGGED = EDGES[::2]
LOOPS = ["cb", "lk"]
FAINT = "fc"
TIERS = [[*"afj", "sex", "arm"], [*"bcegi"], [*"dhkl", "ill", "state"]]
COUNTS, WITH_ZEROS = "bgil", "eh"
# For each column with few values: its feature, its labels, and its parent or its children.
CAUSES = {"sex": ("binary", [0, 1], "ck"), "arm": ("categories", ["x", "y", "z"], "bi")}
EFFECTS = {"ill": ("binary", [0, 1], "j"), "state": ("categories", ["p", "q", "r"], "f")}
# No line through the labels' order describes either child.
HEIGHTS = {"sex": [[0, 0.5], [0, -0.5]], "arm": [[0, 0.6, 0], [0, -0.3, 0.4]]}
LOG_ODDS = {"ill": [0, 2.0], "state": [0, 2.0, -1.5]}
NOISE, KNOCK_DOWN, BURN_IN = 0.35, -1.3, 20
# A weighted row is the first of so many candidates to be sampled.
CANDIDATES = 24


@dataclass(frozen=True)
class Case:
    """A table, the keywords of AdaptiveHMRS and of its `fit`, and the true pairs at any lag."""

    X: pd.DataFrame
    settings: dict
    roles: dict
    edges: set
    outliers: set

    def fit(self, **changes):
        """`changes` replace settings or roles, and None leaves one out."""
        settings = self.settings | {k: v for k, v in changes.items() if k not in self.roles}
        roles = {name: changes.get(name, role) for name, role in self.roles.items()}
        return AdaptiveHMRS(**settings).fit(self.X, **roles)

    def f1(self, fit):
        pairs = set(zip(fit.edges_.cause, fit.edges_.effect, strict=True))
        return 2 * len(pairs & self.edges) / (len(pairs) + len(self.edges))


def with_implied(features):
    return {*features, *(IMPLIED[name] for name in features if name in IMPLIED)}


def simulate_case(features, seed):
    features = with_implied(features)
    assert features <= FEATURES.keys()
    world = World(features, np.random.default_rng(seed))
    columns, weights = world.draw()
    X, outliers = recorded(columns, features, world.rng)
    return Case(X, world.settings(), world.roles(weights), world.edges(), outliers)


class World:
    """The equations, and what sets each row apart before it is drawn."""

    def __init__(self, features, rng):
        self.features, self.rng = features, rng
        signs = rng.choice([-1, 1], len(EDGES))
        self.slopes = dict(zip(EDGES, signs * rng.uniform(0.6, 0.8, len(EDGES)), strict=True))
        # The two paths from a to d must not cancel.
        path = self.slopes["ab"] * self.slopes["bc"] * self.slopes["cd"] * self.slopes["ae"]
        self.slopes["ed"] = np.copysign(self.slopes["ed"], path)
        if "feedback" in features:
            self.slopes |= {loop: -np.copysign(0.6, self.slopes[loop[::-1]]) for loop in LOOPS}
        if "prior" in features:
            self.slopes[FAINT] = 0.03
        self.memory = dict(zip(AMOUNTS, rng.uniform(0.3, 0.6, len(AMOUNTS)), strict=True))
        self.causes = {name: spec for name, spec in CAUSES.items() if spec[0] in features}
        self.effects = {name: spec for name, spec in EFFECTS.items() if spec[0] in features}

        self.series = UNITS if "units" in features else 1 if "time" in features else ROWS
        self.step, self.unit = np.divmod(np.arange(ROWS), self.series)
        # In a series, an experiment lasts 30 steps and a batch a quarter of the time.
        in_turn = np.arange(ROWS) if self.series == ROWS else self.unit + self.step // 30
        self.guide = in_turn % (len(AMOUNTS) + 1)
        self.batch = np.arange(ROWS) * 4 // ROWS
        self.pushes = np.zeros((ROWS, len(AMOUNTS)))
        if "experiments" in features:
            self.pushes += KNOCK_DOWN * (self.guide[:, None] == np.arange(len(AMOUNTS)))
        if "batches" in features:
            self.pushes += rng.normal(0, 0.4, (4, len(AMOUNTS)))[self.batch]
        if "units" in features:
            self.pushes += rng.normal(0, 0.3, (UNITS, len(AMOUNTS)))[self.unit]
        self.sizes = np.exp(rng.normal(0, 0.6, ROWS) * ("size" in features))

    def draw(self):
        """Return the columns before any fault of recording, and each row's weight."""
        copies = CANDIDATES if "weights" in self.features else 1
        last = dict.fromkeys([*AMOUNTS, *self.causes], np.zeros(self.series, int))
        steps, weights = [], []
        for step in range(-BURN_IN * ("time" in self.features), ROWS // self.series):
            rows = np.tile(np.flatnonzero(self.step == max(step, 0)), copies)
            before = {name: np.tile(values, copies) for name, values in last.items()}
            signals, columns = self._draw_step(rows, before)
            agree = signals["a"] * signals["f"] > 0
            chances = np.where(agree, 1, 0.3) * np.where(signals["j"] > signals["a"], 1, 0.5)
            sampled = (self.rng.random(len(rows)) < chances).reshape(copies, -1).argmax(axis=0)
            kept = sampled * self.series + np.arange(self.series)
            last = {name: values[kept] for name, values in signals.items()}
            if step >= 0:
                steps.append({name: values[kept] for name, values in columns.items()})
                weights.append(1 / chances[kept])
        columns = {name: np.concatenate([step[name] for step in steps]) for name in steps[0]}
        return columns, np.concatenate(weights)

    def _draw_step(self, rows, before):
        """Return what each variable passes on to its effects, and its value."""
        rng, n, timed = self.rng, len(rows), "time" in self.features
        signals, columns = dict.fromkeys(AMOUNTS, 0), {}
        if "prior" in self.features:
            noise = rng.standard_normal((len(AMOUNTS), n))
        else:
            noise = rng.uniform(-(3**0.5), 3**0.5, (len(AMOUNTS), n))
        inputs = dict(zip(AMOUNTS, self.pushes[rows].T + NOISE * noise, strict=True))
        for name, (_, labels, children) in self.causes.items():
            stays = rng.random(n) < 0.5 * timed
            signals[name] = np.where(stays, before[name], rng.integers(len(labels), size=n))
            columns[name] = np.array(labels)[signals[name]]
            for child, heights in zip(children, HEIGHTS[name], strict=True):
                acting = before[name] if timed and child == children[0] else signals[name]
                inputs[child] = inputs[child] + np.array(heights)[acting]
        # Loops settle within these sweeps, with the noise held.
        for _ in range(20 if "feedback" in self.features else 1):
            for name in "afjbcegidhkl":
                level = inputs[name] + timed * self.memory[name] * before[name]
                for edge, slope in self.slopes.items():
                    if edge[1] == name:
                        source = before if timed and edge in LAGGED else signals
                        level = level + slope * source[edge[0]]
                signals[name], columns[name] = self._amount(name, level, self.sizes[rows])
        for name, (_, labels, parent) in self.effects.items():
            chances = softmax(np.outer(LOG_ODDS[name], signals[parent]), axis=0)
            columns[name] = np.array(labels)[(chances.cumsum(axis=0) < rng.random(n)).sum(axis=0)]
        return signals, columns

    def _amount(self, name, level, sizes):
        """In a screen the level acts, and what is recorded is a noisy view of it."""
        rng, screen = self.rng, "experiments" in self.features
        if "counts" in self.features and name in COUNTS:
            value = rng.poisson(12 * sizes * np.exp(level)).astype(float)
            return level if screen else np.log((value / sizes + 1) / 12), value
        value = np.exp(level + rng.normal(0, 0.25, len(level)) if screen else level)
        if "zeros" in self.features and name in WITH_ZEROS:
            value *= rng.random(len(level)) < expit(1.1)
            return level if screen else np.log(value + 0.3), value * sizes
        return level, value * sizes

    def edges(self):
        edges = {tuple(edge) for edge in self.slopes}
        edges |= {(name, child) for name, spec in self.causes.items() for child in spec[2]}
        return edges | {(spec[2], name) for name, spec in self.effects.items()}

    def settings(self):
        settings = {"feedback": "feedback" in self.features}
        if "categories" in self.features:
            settings["kinds"] = {"arm": "categorical", "state": "categorical"}
        if "prior" in self.features:
            present = [*AMOUNTS, *self.causes, *self.effects]
            tiers = [[name for name in tier if name in present] for tier in TIERS]
            settings["prior_knowledge"] = {"tiers": tiers, "required": [tuple(FAINT)]}
        return settings

    def roles(self, weights):
        conditions = {}
        if "experiments" in self.features:
            conditions["guide"] = np.array([*AMOUNTS, "control"])[self.guide]
        if "batches" in self.features:
            conditions["batch"] = [f"batch {k + 1}" for k in self.batch]
        roles = {"conditions": pd.DataFrame(conditions)} if conditions else {}
        offered = {"time": self.step, "units": self.unit, "weights": weights}
        return roles | {name: role for name, role in offered.items() if name in self.features}


def recorded(columns, features, rng):
    """Return the table as it is written down, and the row and column of each outlier."""
    X, outliers = pd.DataFrame(columns).sort_index(axis=1), set()
    continuous = [name for name in AMOUNTS if not ("counts" in features and name in COUNTS)]
    if "compositions" in features:
        X[continuous] = 100 * X[continuous].div(X[continuous].sum(axis=1), axis=0)
    if "outliers" in features:
        faulty = [name for name in continuous if X[name].min() > 0]
        for row in rng.choice(ROWS, 12, replace=False).tolist():
            name = str(rng.choice(faulty))
            X.loc[row, name] *= 1000.0 ** rng.choice([-1, 1])
            outliers.add((row, name))
    if "gaps" in features:
        X = X.mask(rng.random(X.shape) < 0.05)
    return X, outliers
