"""The study tables in ../shared/cases/open."""

import numpy as np
import pandas as pd
import pytest

ARMS = {"arm marker", "arm enzyme", "marker outcome"}


@pytest.mark.parametrize(
    ("name", "advice", "edges", "words"),
    [
        (
            "three_arms",
            "--kind arm=categorical",
            ARMS,
            "placebo to low gives 120% to 130% more marker",
        ),
        ("three_arms_coded", "--kind arm=categorical", ARMS, "1 to 2 gives 43% to 45% less enzyme"),
        ("rating", "--kind rating=ordinal", {"wait rating", "rating tip"}, "from 1 to 5"),
        ("survey_weights", "--weights weight", {"income spending"}, "count as 464 equal ones"),
        ("slope_by_group", "--condition group", {"dose response"}, "0.83 in north, -0.85 in south"),
        ("missing_codes", "--missing sleep=99", {"sleep glucose"}, "No check speaks"),
        ("layers", "--prior {}/layers_prior.yaml", {f"gene_{k} prot_{k}" for k in "abc"}, "prior"),
        ("narrow_cause", "", {"sodium event"}, "1% more sodium gives 18 to 23 percentage points"),
        ("zero_in_one_arm", "--kind colonies=count", {"treated colonies"}, "from 0 there to 8.1"),
        (
            "zero_in_one_arm",
            "",
            {"treated colonies"},
            "no upper bound. Its mean goes from 0 there to 8.1",
        ),
        ("hurdle_spread", "", {"treated spending"}, "210% to 260% more spending"),
    ],
)
def test_the_shared_study_tables(run, shared, tmp_path, name, advice, edges, words):
    folder = shared / "cases/open"
    if advice and name not in ("layers", "zero_in_one_arm"):
        assert advice in run(f"fit {folder / name}.csv")[1]
    assert run(f"fit {folder / name}.csv {advice.format(folder)} --out fit")[0] is not None
    estimated = pd.read_csv("fit/edges.csv")
    assert len(estimated) == len(edges)
    for edge in estimated.itertuples():
        # The survey's noise is Gaussian, which leaves its one direction open.
        either = name == "survey_weights" and not edge.decided
        assert f"{edge.cause} {edge.effect}" in edges or (
            either and f"{edge.effect} {edge.cause}" in edges
        )
    page = (tmp_path / "fit/report.html").read_text()
    assert words in page
    if name.startswith("three_arms"):
        totals = pd.read_csv("fit/effects.csv").query("cause == 'arm' and effect != 'outcome'")
        ratios = np.exp(totals.sort_values("estimate").estimate)
        assert ratios.tolist() == pytest.approx([0.55, 0.9, 1.22, 2.23], rel=0.04)
        # Each arm is in the data.
        assert "beyond the range" not in page


@pytest.mark.parametrize(
    ("flags", "words", "is_found"),
    [
        ("", "slope between dose and response differs between the groups of 'group'", False),
        ("--kind group=binary", "on dose differs between groups: 0.79 where group is north", True),
    ],
)
def test_opposite_slopes_are_told_of_however_the_group_is_given(
    run, shared, flags, words, is_found
):
    edges, told = run(f"fit {shared}/cases/open/slope_by_group.csv {flags}")
    assert words in told
    assert ("dose response" in set(edges.cause + " " + edges.effect)) == is_found
    assert "other" not in {*edges.cause, *edges.effect}


def test_the_survey_has_its_slope_once_the_direction_is_given(run, shared, tmp_path):
    (tmp_path / "prior.yaml").write_text("forbidden: [spending -> income]")
    edges = run(f"fit {shared}/cases/open/survey_weights.csv --weights weight --prior prior.yaml")[
        0
    ]
    assert edges.to_numpy().tolist() == [["income", "spending", pytest.approx(0.7, abs=0.05)]]


def test_dagitty_keeps_each_backslash(run, shared, tmp_path):
    run(f"fit {shared}/cases/open/backslash_names.csv --out fit")
    assert '"in\\out" -> "b"' in (tmp_path / "fit/graph.dagitty.txt").read_text()
