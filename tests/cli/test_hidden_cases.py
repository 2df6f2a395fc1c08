"""`hmrs fit` on tables with a hidden size, shares, or few rows."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest

from hmrs import AdaptiveHMRS, read_table, simulate
from hmrs.cli import main

SHARES = {("taxon01", "taxon02"), ("taxon02", "taxon03"), ("taxon04", "taxon05")}
FIRMS = {("revenue", "profit"), ("staff", "wages"), ("debt", "interest")}
FEW = "warning: 26 rows are too few"


@pytest.mark.parametrize(
    ("command", "edges", "message"),
    [
        ("company_size.csv", FIRMS, "warning: One hidden factor (hidden 1) scales all 10 columns"),
        ("closed_shares.csv", SHARES, "warning: The columns are shares"),
        ("closed_shares.csv --exclude taxon12", SHARES, "warning: The columns are shares"),
        ("unrelated_taxa.tsv", set(), FEW),
        ("sparse_taxa.tsv", set(), "500"),
        ("rare_shares.tsv --transpose", set(), FEW),
    ],
)
def test_shared_cases(command, edges, message, shared, capsys):
    file, *flags = command.split()
    assert main(["fit", str(shared / "cases/open" / file), *flags]) == 0
    out, err = capsys.readouterr()
    estimated = pd.read_csv(StringIO(out))
    assert set(zip(estimated.cause, estimated.effect, strict=True)) == edges
    assert message in err
    if edges == FIRMS:
        np.testing.assert_allclose(estimated.weight, 0.8, atol=0.13)


def test_draws_for_the_zeros_of_sparse_taxa_stay_bounded(shared):
    taxa = read_table(shared / "cases/open/sparse_taxa.tsv", as_measured=True).data
    sparse = taxa.loc[:, (taxa == 0).any()].iloc[:, :40]
    drawn = AdaptiveHMRS(kinds="censored").fit(sparse).table(sparse).values
    assert sparse.shape[1] > 1
    assert np.log(drawn).var(axis=0).max() < 100


def test_the_folder_shows_each_factor_and_a_label_that_it_may_be(tmp_path, capsys):
    table = pd.DataFrame(simulate(12, 1, 400, 0, "size").X).add_prefix("x")
    table["site"] = np.where(
        np.log(table).mean(axis=1) > np.log(table).mean(axis=None), "big", "small"
    )
    file = tmp_path / "data.csv"
    table.to_csv(file, index=False)
    out = tmp_path / "out"
    assert main(["fit", str(file), "--out", str(out)]) == 0
    assert "'site' is not in the graph" in capsys.readouterr().err
    assert list(pd.read_csv(out / "hidden.csv")) == ["variable", "hidden 1"]
    assert 'label="hidden 1"' in (out / "graph.dot").read_text()
    assert "figure-factors" in (out / "report.html").read_text()
    assert list(pd.read_csv(out / "edges.csv"))[-2:] == ["lag", "evidence"]
    assert main(["what-if", str(out), "--scale", "x0=1.1"]) == 0
    assert main(["fit", str(file), "--hidden", "0", "--method", "hmrs"]) == 2
    assert "--hidden needs the default method" in capsys.readouterr().err
