"""`hmrs fit` on screens, and on tables with several columns of conditions."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from hmrs.cli import main

COUNTS = "knockdown_counts.csv --condition guide --size library_size"


def edges_printed(out):
    edges = pd.read_csv(StringIO(out))
    return set((edges.cause + edges.effect).str.replace("gene", ""))


@pytest.mark.parametrize(
    ("command", "edges", "message"),
    [
        (f"{COUNTS} --targets knockdown_targets.csv", "AB BC CE AD DE", "experiments show 5"),
        (COUNTS, "AB BC CE AD DE", "These labels name columns"),
        ("visits.csv --condition subject --condition visit", "ab", "found 1 edge"),
    ],
)
def test_shared_cases(command, edges, message, shared, capsys, monkeypatch):
    monkeypatch.chdir(shared / "cases/open")
    assert main(["fit", *command.split()]) == 0
    out, err = capsys.readouterr()
    assert edges_printed(out) == set(edges.split())
    assert message in err
    assert "warning" not in err


def test_a_second_batch_is_advised_and_then_gives_the_slope(shared, capsys):
    command = ["fit", str(shared / "cases/open/visits.csv"), "--condition", "subject"]
    assert main(command) == 0
    assert "add --condition visit" in capsys.readouterr().err
    assert main([*command, "--condition", "visit"]) == 0
    weights = pd.read_csv(StringIO(capsys.readouterr().out)).weight
    assert weights.tolist() == pytest.approx([0.7], abs=0.1)


def test_a_sparse_h5ad_goes_from_its_guides_to_a_report(tmp_path, capsys, monkeypatch):
    anndata, rng = pytest.importorskip("anndata"), np.random.default_rng(0)
    guides = rng.choice(["<b>safe</b>", "A_g1", "A_g2", "B_g1", "Z_g1"], 3000)
    logs = rng.normal(0, [0.1, 0.1] + [0.8] * 198, (3000, 200))
    logs[:, :2] -= np.column_stack([np.char.startswith(guides, gene) for gene in "AB"])
    logs[:, :2] = logs[:, :2] @ np.linalg.inv([[1, -0.7], [-0.4, 1]])
    rates = np.exp(logs + np.r_[1, 1, [3] * 3, [-3] * 195])
    obs = pd.DataFrame({"guide": pd.Categorical(guides)}, map(str, range(3000)))
    var = pd.DataFrame(index=["A", "B", *(f"g{k}" for k in range(198))])
    anndata.AnnData(sparse.csr_matrix(rng.poisson(rates)), obs, var).write_h5ad(tmp_path / "s.h5ad")
    monkeypatch.chdir(tmp_path)
    flags = (
        "--condition guide --control <b>safe</b> --most-variable 4 --size none --feedback --out out"
    )
    assert main(["fit", "s.h5ad", *flags.split()]) == 0
    out, err = capsys.readouterr()
    assert edges_printed(out) == {"AB", "BA"}
    assert "include the 2 that conditions name" in err
    assert "can give no edge: Z_g1" in err
    assert set(pd.read_csv("out/shifts.csv").condition) == {"A_g1", "A_g2", "B_g1"}
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "Shifts, measured and predicted" in page
    assert "<b>safe" not in page
    assert main(["what-if", "out", "--scale", "A=0.5"]) == 0
    answer = pd.read_csv(StringIO(capsys.readouterr().out), index_col=0)
    assert answer.after["A"] / answer.before["A"] == pytest.approx(0.5 ** (1 / 0.72), rel=0.1)


@pytest.mark.parametrize("flag", ["--feedback", "--control=x"])
def test_flags_of_experiments_need_a_condition(flag, capsys):
    assert main(["fit", "absent.csv", flag]) != 0
    assert "Add --condition" in capsys.readouterr().err
