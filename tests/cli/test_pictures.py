"""The layout of the report's pictures."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from matplotlib.patches import ConnectionStyle

from hmrs._reporting.over_time import clear_bend
from hmrs._reporting.shifts import shift_picture


@pytest.mark.parametrize(("lag", "rise"), [(2, 0), (2, 1), (2, -2), (3, 1), (3, 3)])
def test_a_long_arrow_passes_no_point_between_its_ends(lag, rise):
    steps = np.array([1.8, 0.45])
    arc = ConnectionStyle.Arc3(clear_bend(lag, rise, *steps)).connect((0, 0), steps * [lag, rise])
    curve = list(arc.iter_bezier())[-1][0](np.linspace(0, 1, 500))
    points = steps * list(product(range(1, lag), range(-5, 6)))
    assert np.linalg.norm(curve[:, None] - points, axis=2).min() > 0.07


def test_the_targets_of_a_screen_lie_on_the_diagonal():
    shifts = pd.DataFrame(product("abc", "abc"), columns=["condition", "variable"]).assign(
        measured=range(9), predicted=0, error=1, missed=False
    )
    shifts["is_target"] = shifts.condition == shifts.variable
    panel = shift_picture(shifts, list("bac")).figure.axes[0]
    for labels in (panel.get_xticklabels(), panel.get_yticklabels()):
        assert [label.get_text() for label in labels] == list("bac")
    assert panel.images[0].get_array().diagonal().tolist() == [4, 0, 8]
