"""The search over orders, with scores written in plain Python."""

from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from one_by_one import search_graph

from hmrs import simulate
from hmrs._data.knowledge import resolve_knowledge
from hmrs._search.orders import Effort, OrderSearch, nearest_allowed_order
from hmrs._search.scores.link.columns import Columns
from hmrs._search.scores.link.score import LinkScore


class Plain:
    """Semi-log least squares, with a greedy choice of parents. Every pair is a neighbour."""

    def __init__(self, X, required=()):
        self.X, self.p, self.required, self.asked = X, X.shape[1], required, []

    def score(self, node, parents):
        design = np.column_stack([np.ones(len(self.X)), self.X[:, parents]])
        squares = np.linalg.lstsq(design, np.log(self.X[:, node]), rcond=None)[1][0]
        return -len(self.X) / 2 * np.log(squares) - 4 * len(parents)

    def choose(self, node, candidates):
        self.asked.append((node, candidates))
        parents = list(candidates)
        for other in candidates:
            fewer = [parent for parent in parents if parent != other]
            if (other, node) not in self.required and self.score(node, fewer) > self.score(
                node, parents
            ):
                parents = fewer
        return self.score(node, parents), tuple(parents)

    def first_neighbours(self):
        return combinations(range(self.p), 2)

    def overlooked(self, node, parents, earlier):
        return ()

    def total(self, order):
        return sum(self.choose(j, tuple(sorted(order[:k])))[0] for k, j in enumerate(order))


class Arbitrary(Plain):
    """A score with no structure at all, which sends the search down every path."""

    def __init__(self, p, required=()):
        self.p, self.required, self.asked = p, required, []

    def choose(self, node, candidates):
        self.asked.append((node, candidates))
        code = hash((node, candidates)) % 2**61
        kept = [k for k in candidates if code >> k & 1 or (k, node) in self.required]
        return code % 10_007 / 100, tuple(kept)


def free(p):
    return resolve_knowledge(None, range(p))


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_best_of_all_orders_and_no_margin_is_too_small(seed):
    score = Plain(simulate(4, 3, 200, seed).X)
    result = search_graph(score, free(4), range(4))
    totals = {order: score.total(order) for order in permutations(range(4))}
    assert result.score == pytest.approx(max(totals.values()), abs=1e-3)
    assert set(result.margins) == {(i, j) for j in range(4) for i in result.parents[j]}
    for (cause, effect), margin in result.margins.items():
        reversed_ = [total for o, total in totals.items() if o.index(effect) < o.index(cause)]
        assert np.isclose(result.score - margin, reversed_, atol=1e-3).any()


@pytest.mark.parametrize("effort", [Effort(), Effort(patience=1, restart_questions=0)])
@pytest.mark.parametrize("seed", range(6))
def test_its_books_balance_under_any_scores_and_knowledge(seed, effort):
    rng = np.random.default_rng(seed)
    a, b, c, d, e, f, *_ = rng.permutation(13).tolist()
    knowledge = {"tiers": [[a], [b, c]], "required": [(d, e)], "forbidden": [(f, e), (a, d)]}
    constraints = resolve_knowledge(knowledge, range(13))
    score = Arbitrary(13, [(d, e)])
    start = nearest_allowed_order(rng.permutation(13), constraints)
    result = search_graph(score, constraints, start, effort=effort)
    assert len(set(score.asked)) == len(score.asked)
    place = np.argsort(result.order)
    assert all(place[i] < place[j] for i, j in np.argwhere(constraints.precedes))
    earlier = constraints.allowed & (place[:, None] < place)
    choices = [score.choose(j, tuple(np.flatnonzero(earlier[:, j]).tolist())) for j in range(13)]
    assert result.parents == [parents for _, parents in choices]
    assert result.score == pytest.approx(sum(value for value, _ in choices))
    assert result.margins[d, e] == np.inf


def test_neighbours_come_from_what_the_score_finds_overlooked():
    class Chain(Arbitrary):
        def choose(self, node, candidates):
            return (1.0, (node - 1,)) if node - 1 in candidates else (0.0, ())

        def first_neighbours(self):
            return ()

        def overlooked(self, node, parents, earlier):
            assert not earlier[node]
            return [node - 1] if node and not parents else []

    result = search_graph(Chain(6), free(6), [1, 0, 2, 3, 5, 4])
    assert result.order == list(range(6))
    assert result.margins == dict.fromkeys(pairwise(range(6)), 1.0)


def test_a_scores_faults_reach_the_caller():
    score = Arbitrary(3)
    score.choose = lambda node, candidates: 1 / 0
    with pytest.raises(ZeroDivisionError):
        search_graph(score, free(3), range(3))
    with pytest.raises(RuntimeError, match="against the constraints"):
        search_graph(score, resolve_knowledge({"tiers": [[2], [0]]}, range(3)), range(3))


@pytest.mark.parametrize("seed", range(4))
def test_the_start_takes_the_least_residual_variance_each_time(seed):
    plain, order = Plain(simulate(8, 3, 200, seed).X), []
    for _ in range(8):
        unplaced = set(range(8)) - set(order)
        order.append(max(unplaced, key=lambda node: plain.score(node, order)))
    score = LinkScore(Columns(plain.X, np.arange(8)), "semilog", free(8))
    assert score.least_variance_first().tolist() == order


@pytest.mark.parametrize("seed", range(4))
def test_the_compiled_score_is_that_of_the_parents_that_it_chooses(seed):
    columns = Columns(simulate(12, 4, 300, seed).X, np.arange(12))
    score, fresh = (LinkScore(columns, "semilog", free(12)) for _ in range(2))
    score.use_shapes()
    fresh.use_shapes()
    search = OrderSearch(score, free(12), range(12))
    search.converge(restarts=True)
    scores = [fresh.score(node, search.parents(node)) for node in range(12)]
    assert search.total() == pytest.approx(sum(scores))
