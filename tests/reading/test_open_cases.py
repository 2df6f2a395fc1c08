"""The inputs in ../shared/cases/open that were misread."""

import io

import pandas as pd
import pytest

from hmrs import read_table
from hmrs.cli import main

AGED = {"g1 g2", "g2 g3", "age g4"}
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
        {"treatment g1", "treatment g2"},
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
    ("missing_codes.csv --missing sleep=99", {"sleep glucose"}, "'sleep' (29)"),
]


@pytest.mark.parametrize(("command", "edges", "said"), CASES, ids=[case[0] for case in CASES])
def test_the_graph_is_right(shared, capsys, command, edges, said):
    name, *flags = command.split()
    if library := {"fcs": "flowio", "h5ad": "anndata"}.get(name.rpartition(".")[2]):
        pytest.importorskip(library)
    assert main(["fit", str(shared / "cases/open" / name), *flags, "--jobs", "1"]) == 0
    out, err = capsys.readouterr()
    assert said in err
    if edges is not None:
        found = pd.read_csv(io.StringIO(out))
        assert set(found.cause + " " + found.effect) == edges


def test_the_float_channel_has_its_range(shared):
    pytest.importorskip("flowio")
    channel = read_table(shared / "cases/open/mixed_types.fcs").data["FL2-A"]
    assert [channel.min(), channel.max()] == pytest.approx([362.5, 2614], abs=0.5)
