"""The inputs in ../shared/cases/open that were misread."""

import io

import pandas as pd
import pytest

from hmrs import read_table
from hmrs.cli import main

# An edge with its weight, where that is known. At the mean age of 48, a year gives 2.1% more g4.
AGED = {"g1 g2": None, "g2 g3": None, "age g4": 0.021 * 48}
CHANNELS = {"FL1-A FL2-A", "FL2-A FL3-A"}
HOURS = {"hours pay", "pay savings"}
LOGGED = "--log-values 2 --kind age=positive"
SOFT = "two_platforms_family.soft --transpose --platform"
CASES = [
    (f"logged_with_age.h5ad {LOGGED}", AGED, "stays as it is: 'age'"),
    (f"logged_with_age_series_matrix.txt --transpose {LOGGED}", AGED, "stays as it is: 'age'"),
    (f"{SOFT} GPL_SIM1", {"probe1 probe2", "probe2 probe3"}, "60 GEO samples"),
    (f"{SOFT} GPL_SIM2", set(), "60 GEO samples"),
    (
        "two_channels_series_matrix.txt --transpose --kind treatment=binary",
        {"treatment g1": 0.9, "treatment g2": -0.9},
        "'treatment (channel 2)'",
    ),
    ("mixed_types.fcs", CHANNELS, "4 columns"),
    ("end_off_by_one.fcs", CHANNELS, "by one byte"),
    ("no_mode.fcs", CHANNELS, "4 columns"),
    ("time_channel.fcs", CHANNELS, "'HDR-T' (the time of each event)"),
    ("partly_labelled.dta", HOURS, "60 is '60 or more'"),
    ("often_labelled.dta", HOURS, "30 is '30 hours, full time'"),
    ("repeated_labels.dta", HOURS, "59 is 'long hours'"),
    ("logged_raw.h5ad --layer raw", None, "'raw' holds log(x + 1). The layer 'counts' is better"),
    ("missing_codes.csv --missing sleep=99", {"sleep glucose": -0.3}, "'sleep' (29)"),
]


@pytest.mark.parametrize(("command", "edges", "notice"), CASES, ids=[case[0] for case in CASES])
def test_the_graph_is_right(shared, capsys, command, edges, notice):
    name, *flags = command.split()
    library = {"fcs": "flowio", "h5ad": "anndata"}.get(name.rpartition(".")[2])
    if library:
        pytest.importorskip(library)
    assert main(["fit", str(shared / "cases/open" / name), *flags, "--jobs", "1"]) == 0
    out, err = capsys.readouterr()
    assert notice in err
    if edges is not None:
        estimated = pd.read_csv(io.StringIO(out))
        assert set(estimated.cause + " " + estimated.effect) == set(edges)
        for cause, effect, weight in estimated.itertuples(index=False):
            if isinstance(edges, dict) and (expected := edges[f"{cause} {effect}"]):
                assert weight == pytest.approx(expected, rel=0.15)


def test_age_is_not_unlogged(shared):
    path = shared / "cases/open/logged_with_age_series_matrix.txt"
    age = read_table(path, transpose=True, log_values=2, kind="age=positive").data.age
    assert 20 <= age.min() < 25 < 75 < age.max() <= 80


def test_two_platforms_draw_a_question(shared):
    with pytest.raises(ValueError, match=r"GPL_SIM1 .* GPL_SIM2 .* Choose one with `platform`"):
        read_table(shared / "cases/open/two_platforms_family.soft", transpose=True)


def test_the_advised_layer_has_the_chain(shared, capsys):
    pytest.importorskip("anndata")
    assert main(["fit", str(shared / "cases/open/logged_raw.h5ad"), "--layer", "counts"]) == 0
    estimated = pd.read_csv(io.StringIO(capsys.readouterr().out))
    # A count is a noisy view of its level, so g2 does not quite screen g1 off from g3.
    strong = estimated[estimated.weight.abs() > 0.05]
    assert set(strong.cause + " " + strong.effect) == {"g1 g2", "g2 g3"}


def test_the_float_channel_has_its_range(shared):
    pytest.importorskip("flowio")
    channel = read_table(shared / "cases/open/mixed_types.fcs").data["FL2-A"]
    assert [channel.min(), channel.max()] == pytest.approx([362.5, 2614], abs=0.5)
