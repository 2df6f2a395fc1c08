import io
import json
import re
import shlex

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from series_tools import CHAIN, chain, lagged_edges

from hmrs import AdaptiveHMRS, bootstrap_edges
from hmrs.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*words):
        failed = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return None if failed else pd.read_csv(io.StringIO(out)), err

    return command


def advice(told):
    return shlex.split(re.search(r"[Aa]dd (--time .*?)\.\s", told)[1])


def test_a_fit_over_time_writes_its_lags_everywhere(run, tmp_path):
    X = chain().assign(date=pd.date_range("2021-01-01", periods=400).strftime("%d/%m/%Y"))
    X["c"] *= X.b.shift(fill_value=7) ** 0.5
    X[::-1].to_csv("series.csv", index=False)
    edges, told = run("fit", "series.csv", "--time", "date", "--out", "fit")
    expected = CHAIN | {("b", "c", 1)}
    assert list(edges) == ["cause", "effect", "weight", "lag"]
    assert "One step is 1 day" in told
    assert lagged_edges(edges) == lagged_edges(pd.read_csv("fit/edges.csv")) == expected
    for graph in (nx.read_graphml("fit/graph.graphml"), nx.read_gml("fit/graph.gml")):
        assert set(graph.edges(data="lag")) == expected
    assert '"b(t-2)" -> "c"' in (tmp_path / "fit/graph.dagitty.txt").read_text()
    assert "1, 2</text>" in (tmp_path / "fit/graph.svg").read_text()
    assert pd.read_csv("fit/memory.csv").iloc[:, :2].to_numpy().tolist() == [["a", 1]]
    assert np.isinf(pd.read_csv("fit/effects.csv").step).sum() == 3
    page = (tmp_path / "fit/report.html").read_text()
    assert all(
        words in page for words in ("The graph over time", "Responses over time", "in the long run")
    )
    answer, _ = run("what-if", "fit", "--scale", "a=1.1", "--steps", "1")
    of_b = answer[answer.variable == "b"]
    assert (of_b.after / of_b.before).tolist() == pytest.approx([1, 1.1**0.8, 1.1**0.8], abs=0.01)


@pytest.mark.parametrize("labels", ["none", "dates", "panel"])
def test_the_advised_flags_work(run, labels):
    X = chain(20, units=30) if labels == "panel" else chain()
    if labels != "none":
        X["the date"] = pd.Timestamp("2021-01-01") + pd.to_timedelta(
            X.index % (20 if labels == "panel" else 400), "D"
        )
    if labels == "panel":
        X = X.assign(firm=[f"f{k // 20}" for k in X.index]).sample(frac=1, random_state=0)
    X.to_csv("series.csv", index=False)
    _, told = run("fit", "series.csv")
    assert "Failed checks: independent rows" in told or "is a vote" in told
    assert lagged_edges(run("fit", "series.csv", *advice(told))[0]) == CHAIN


def test_no_direction_is_decided_that_the_dates_could_explain(run, tmp_path):
    rng = np.random.default_rng(0)
    a = np.linspace(0, 3, 300) + rng.uniform(-0.2, 0.2, 300)
    X = np.exp(pd.DataFrame({"a": a, "b": a + rng.uniform(-0.5, 0.5, 300)}))
    X = X.sample(frac=1, random_state=0)
    X.to_csv("plain.csv", index=False)
    assert "none is undecided" in run("fit", "plain.csv")[1]
    X.assign(date=pd.Timestamp("2020") + pd.to_timedelta(X.index, "D")).to_csv(
        "dated.csv", index=False
    )
    assert "'date' explains" in run("fit", "dated.csv", "--out", "fit")[1]
    assert not pd.read_csv("fit/edges.csv").decided.any()
    assert (
        json.loads((tmp_path / "fit/model.json").read_text())["model"]["edge_list"][0]["evidence"]
        == "none"
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--unit firm", "--unit must be given with --time"),
        ("--max-lag 2", "Add --time COLUMN"),
        ("--time dat", "Did you mean 'date'"),
        ("--time firm", "--time 'firm': The time 'x' is no date"),
        ("--time date", "repeats.*--unit"),
        ("--time date --unit date", "--time and --unit both name"),
        ("--time date --method hmrs", "needs the default method"),
    ],
)
def test_flags_that_cannot_work_get_a_remedy(run, flags, message):
    chain(40).assign(date=np.arange(40) % 20, firm=["x"] * 20 + ["y"] * 20).to_csv(
        "t.csv", index=False
    )
    edges, told = run("fit", "t.csv", *flags.split())
    assert edges is None
    assert re.search(message, told)


def test_a_row_without_a_time_is_dropped_with_a_notice(run):
    chain().assign(t=pd.Series(range(400)).mask(lambda t: t == 7)).to_csv("t.csv", index=False)
    edges, told = run("fit", "t.csv", "--time", "t")
    assert "Dropped 1 row with no 't': line 9" in told
    assert lagged_edges(edges) == CHAIN


def test_the_shared_cases_of_time(run, shared):
    lagged, trend = (shared / "cases/open" / name for name in ("lagged.csv", "shared_trend.csv"))
    told = run("fit", lagged)[1]
    assert "Failed checks: independent rows" in told
    edges, _ = run("fit", lagged, *advice(told))
    assert lagged_edges(edges) == CHAIN
    assert edges.weight.tolist() == pytest.approx([0.8, 0.8], abs=0.1)
    table = pd.read_csv(lagged, index_col="date")
    memory = AdaptiveHMRS().fit(table, time=table.index).lagged_adjacency_[1].diagonal()
    assert memory.tolist() == pytest.approx([0.25, 0, 0, 0], abs=0.1)
    told = run("fit", trend)[1]
    assert "warning: The column 'date' explains" in told
    assert "Decided by" not in told
    assert run("fit", trend, *advice(told))[0].empty

    walks = pd.read_csv(shared / "cases/independent_walks.csv", index_col="date")
    model = AdaptiveHMRS().fit(walks, time=walks.index)
    assert model.edges_.empty
    assert (bootstrap_edges(model, walks, 20).frequency < 0.5).all()
    with pytest.warns(UserWarning, match="frequencies that do not hold"):
        bootstrap_edges(AdaptiveHMRS(), walks, 1)


def test_the_guide_s_real_series_has_both_arrows_with_their_signs(run, shared):
    flags = ["--time", "time (days)", "--columns", "algae*", "rotifers*"]
    edges, _ = run("fit", shared / "data/chemostat/C3.csv", *flags)
    assert [(edge.cause[:5], edge.lag, edge.weight > 0) for edge in edges.itertuples()] == [
        ("algae", 1, True),
        ("rotif", 1, False),
    ]
