"""Setting a variable in the simulator."""

import networkx as nx
import numpy as np
import pytest

from hmrs import simulate
from hmrs.simulation import FORMS, Protocol

LOGLOG = Protocol(link="loglog", weight_size=(0.3, 1))


@pytest.mark.parametrize("protocol", ["paper", LOGLOG, *FORMS, "hurdle", "batches"])
def test_a_row_that_already_had_the_value_stays_as_it_was(protocol):
    """It would move if a median or a deviation were taken anew."""
    data = simulate(6, 2, 200, 3, protocol)
    cause = int(np.count_nonzero(data.adjacency, axis=1).argmax())
    row = data.X[:, cause].argmax()
    after = simulate(6, 2, 200, 3, protocol, do={cause: data.X[row, cause]})
    np.testing.assert_allclose(after.X[row], data.X[row])
    moved = set(np.flatnonzero(~np.isclose(after.X, data.X).all(axis=0)))
    assert moved == {cause, *nx.descendants(nx.DiGraph(data.adjacency), cause)}


def test_more_rows_follow_the_mechanisms_of_the_small_table():
    data = simulate(2, 1, 50, 1, "counts")
    ((cause, effect),) = np.argwhere(data.adjacency)
    low, high = (
        simulate(2, 1, 50, 1, "counts", do={cause: value}, n_do=200_000).X[:, effect].mean()
        for value in (0, 3)
    )
    slope = 0.7 * data.adjacency[cause, effect] / np.log1p(data.X[:, cause]).std()
    assert np.log(high / low) == pytest.approx(slope * np.log(4), abs=0.01)


@pytest.mark.parametrize("do", [{3: 1}, {0: -1}, {0: np.nan}])
def test_an_impossible_setting_is_refused(do):
    with pytest.raises(ValueError, match="do must map"):
        simulate(3, 1, 20, do=do)
