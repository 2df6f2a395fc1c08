"""The inputs in ../shared/cases, each after a kind of file or fault that users report."""

import io
import sys
import time

import pandas as pd
import pytest

from hmrs.cli import main

BASE = {"a b": 0.3, "b c": -0.25}
TREATED = {"treated y1": 0.9, "treated y2": 0.9}
CHAIN = {"a b": None, "b c": None}
# The command, then its edges with their weights (None for any), then what standard error says.
ANSWERED = [
    ("base.csv", BASE, "semi-log"),
    ("base.tsv.gz", BASE, ""),
    ("base.dta", BASE, ""),
    ("-", BASE, ""),
    ("long_preamble.txt", BASE, ""),
    ("one_outlier.csv", BASE, "line 2, column 'a' (999)"),
    ("counts_with_zeros.csv", CHAIN, "counts"),
    ("treatment_01.csv", TREATED, "binary"),
    ("treatment_12.csv", TREATED, "binary"),
    ("treatment_text.csv", None, "--kind treated=binary"),
    ("treatment_text.csv", None, "warning: The column 'treated' is not in the graph, but explains"),
    ("treatment_text.csv --kind treated=binary", TREATED, "'drug' is 1"),
    ("signed_cause.csv", {"growth sales": 0.4, "growth costs": 0.4}, "signed"),
    ("below_limit.csv", CHAIN, "detection limit"),
    ("below_limit_most.csv", CHAIN, "detection limit"),
    (
        "scattered_missing.csv",
        {f"{x}{k} {y}{k}": None for x, y in ("ab", "bc") for k in range(10)},
        "cells that exist",
    ),
    ("batches.csv", None, "--condition batch"),
    ("batches.csv", None, "warning: The column 'batch' is not in the graph, but explains"),
    ("batches.csv --condition batch", {}, ""),
    ("independent_walks.csv", None, "Rows depend on the row before"),
    ("ratio_column.csv", None, "ratio = a / d"),
    ("total_column.csv", None, "total = a + d"),
    ("shares.csv", None, "the rows sum to 1"),
    ("genes_in_rows_few.tsv --transpose", BASE, ""),
    ("genes_in_rows.tsv --transpose", None, "among 60 columns in 12 rows"),
    ("counts_with_annotation.tsv --transpose", None, "among 60 columns in 12 rows"),
    ("series_matrix.txt --transpose", None, "header is line 11"),
    ("long_format.csv --long sample analyte value", BASE, ""),
    ("z_scores.csv", None, "standardised"),
    ("already_log2.csv --log-values 2", CHAIN, ""),
]
REFUSED = [
    ("genes_in_rows.tsv", "--transpose"),
    ("genes_in_rows_few.tsv", "--transpose"),
    ("counts_with_annotation.tsv", "--transpose"),
    ("series_matrix.txt", "--transpose"),
    ("long_format.csv", "--long sample analyte value"),
    ("monthly_then_annual.csv", "Line 64"),
    ("counts_with_zeros.csv --method hmrs_refined", "--method hmrs_adaptive"),
]


@pytest.fixture
def fit(shared, capsys, monkeypatch):
    monkeypatch.chdir(shared / "cases")

    def run(command, status=0):
        with open("base.csv") as piped:
            monkeypatch.setattr(sys, "stdin", piped)
            returned = main(["fit", *command.split(), "--jobs", "1"])
        out, err = capsys.readouterr()
        assert returned == status, err
        return out, err

    return run


@pytest.mark.parametrize(("command", "expected", "message"), ANSWERED, ids=[c[0] for c in ANSWERED])
def test_a_case_is_answered(fit, command, expected, message):
    out, err = fit(command)
    assert message in err
    if expected is not None:
        edges = pd.read_csv(io.StringIO(out))
        weights = {f"{cause} {effect}": weight for cause, effect, weight in edges.values}
        assert set(weights) == set(expected)
        for edge, weight in expected.items():
            assert weight is None or weights[edge] == pytest.approx(weight, rel=0.2)
        assert "warning" not in err


def test_the_dense_case_is_fast(fit):
    fit("base.csv")
    start = time.process_time()
    assert "17 columns in 2,000 rows" in fit("dense_slow.csv")[1]
    # It takes half a second. The rest is room for a kernel that must be compiled first.
    assert time.process_time() - start < 30


def test_a_cause_without_descendants_gets_a_notice(fit, tmp_path):
    out, err = fit(f"base.csv --effects-of c --out {tmp_path}")
    assert "effects.csv has no row for c: no descendants" in err
    assert [line[:3] for line in out.splitlines()[1:]] == ["a,b", "b,c"]


@pytest.mark.parametrize(("command", "message"), REFUSED, ids=[case[0] for case in REFUSED])
def test_a_case_is_refused_with_its_remedy(fit, command, message):
    assert message in fit(command, status=2)[1]
