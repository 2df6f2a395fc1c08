"""Series and screens as data of the benchmark: preparing, joining and running them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.datasets.catalogue import public_tables
from hmrs.workflow.datasets.real_data import load_dataset
from hmrs.workflow.datasets.subsamples import subsample
from hmrs.workflow.errors import Refusal
from hmrs.workflow.importing import load
from hmrs.workflow.planning.resolve import make_plan
from hmrs.workflow.running.preparation import prepare
from pipeline_tools import bench

from hmrs import open_run, simulate
from hmrs.cli import main
from hmrs.simulation import Dataset

TIMED = """
import numpy as np

class Timed:
    def fit(self, X, time=None, units=None):
        p = X.shape[1]
        self.lagged_adjacency_ = np.zeros((2, p, p))
        if time is not None:
            self.lagged_adjacency_[1, 0, 1] = 100 * len(set(units)) + len(set(time))
        return self
"""


def plan_for(*overrides):
    return make_plan(compose_config(["methods=[empty]", *overrides]))


def test_a_method_gets_only_the_roles_that_it_takes():
    panel = simulate(3, 1, 40, 0, "panel")
    assert not prepare(panel, [], []).keywords
    np.testing.assert_equal(prepare(panel, ["time", "units"], []).keywords, panel.roles)
    assert not prepare(panel, ["time", "units"], ["untimed"]).keywords

    cells = simulate(3, 1, 40, 0, "screen")
    cells = replace(cells, sizes=np.arange(1.0, 41), batches=np.arange(40) % 2)
    plain, whole = (
        prepare(cells, ["conditions", *more], []) for more in ([], ["sizes", "batches"])
    )
    np.testing.assert_allclose(plain.X, cells.X * 20.5 / cells.sizes[:, None])
    np.testing.assert_equal(plain.keywords, {"conditions": cells.conditions})
    both = np.c_[cells.conditions, cells.batches]
    np.testing.assert_equal(whole.keywords, {"conditions": both, "sizes": cells.sizes})
    np.testing.assert_array_equal(whole.X, cells.X)


def test_a_gap_in_a_series_is_interpolated_within_its_unit():
    X = np.array([[1, np.nan, 7, np.nan, 20, 30], [1, 2, 3, 4, 5, 6]]).T
    roles = {"time": np.array([0, 1, 3, 0, 1, 2]), "units": np.repeat([0, 1], 3)}
    data = Dataset(X, np.zeros((2, 2)), np.arange(2), **roles)
    assert prepare(data, [], []).X[:, 0].tolist() == [1, 3, 7, 20, 20, 30]
    assert np.isnan(prepare(data, ["gaps"], []).X).sum() == 2


@pytest.mark.parametrize("regime", ["lagged", "seasonal", "growth"])
def test_detrending_leaves_the_series_that_the_equations_hold_for(regime):
    plain, data = (simulate(4, 2, 600, 1, name) for name in ("lagged", regime))
    for variants in (["log", "detrended"], ["detrended"]):
        left = prepare(data, [], variants).X
        left = left if "log" in variants else np.log(left)
        assert np.corrcoef(left.T, np.log(plain.X).T).diagonal(4).min() > 0.95


def test_detrending_takes_the_levels_of_units_and_visits_from_a_panel():
    data = simulate(3, 1, 200, 0, "panel")
    left = pd.DataFrame(prepare(data, [], ["log", "detrended"]).X)
    for groups in (data.units, data.time):
        assert left.groupby(groups).mean().std().max() < 1e-9


def test_half_of_a_series_is_one_stretch():
    half = subsample(simulate(3, 1, 101, 0, "lagged"), 1)
    assert (len(half.X), set(np.diff(half.time))) == (51, {1})


def test_a_users_series_screen_and_timed_method_join_by_configuration(tmp_path):
    for protocol, n in (("panel", 200), ("screen", 1500)):
        flags = ["--protocol", protocol, "-p", "6", "-n", str(n), "--seed", "2"]
        main(["simulate", *flags, "--out", str(tmp_path / protocol)])
    visits = pd.read_csv(tmp_path / "panel/data.csv").sample(frac=1, random_state=0)
    visits["time"] = [f"2021-03-{day + 1:02}" for day in visits.time]
    visits.to_csv(tmp_path / "visits.csv", index=False)
    cells, targets = (pd.read_csv(tmp_path / f"screen/{name}.csv") for name in ("data", "targets"))
    cells["condition"] = cells.condition.map(dict(targets.to_numpy())).fillna("control")
    cells.to_csv(tmp_path / "cells.csv", index=False)
    (tmp_path / "timed.py").write_text(TIMED)
    (tmp_path / "timed.yaml").write_text("_target_: timed.Timed\nbench: {takes: [time, units]}")
    bench(
        tmp_path,
        *("protocol=unrelated_counts", "grid.p=[12]", "grid.d=[1]", "grid.n=[8]", "grid.seeds=2"),
        "+datasets.visits={table: visits.csv, truth: panel/true_edges.csv, time: time,units: unit}",
        "+datasets.cells={table: cells.csv, screen: true, read: {condition: condition}}",
        *("methods=[timed.yaml,mean_difference,flop]", "figures=[]", "cores=1", "out=run"),
        *("+only_on={flop: [unrelated_counts], mean_difference: [cells]}", "paper_tables=false"),
    )
    run = open_run(tmp_path / "run")
    rows = run.scores.reset_index().set_index(["protocol", "method", "seed"])

    series, panel = rows.loc["visits", "timed", 0], simulate(6, 2, 200, 2, "panel")
    data = run.dataset(series["index"])
    assert run.lagged_graph(series["index"])[1, 0, 1] == run.graph(series["index"])[0, 1] == 2010
    assert set(np.diff(data.time[:10])) == {86400}
    np.testing.assert_array_equal(data.lags, panel.lags)
    np.testing.assert_allclose(np.sort(data.X[::10], axis=0), np.sort(panel.X[::10], axis=0))

    screen = rows.loc["cells", "mean_difference", 0]
    assert 700 < screen.n < 800
    assert np.isnan(screen.f1)
    assert min(screen.confirmed, screen.found) > 0.7

    failed = rows.loc["unrelated_counts", "flop", 0]
    assert (failed.status, rows.false_edges["unrelated_counts", "timed", 0]) == ("error", 0)
    assert "more rows than columns" in failed.reason
    tables = {path.stem: path.read_text() for path in (tmp_path / "run/tables").glob("*.md")}
    for name, data in (("f1", "visits"), ("held_out", "cells"), ("false_edges", "unrelated")):
        assert [word for word in ("visits", "cells", "unrelated") if word in tables[name]] == [data]
    assert "visits" in tables["lags"]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("truth: g.csv, time: dya", "Did you mean 'day'"),
        ("truth: g.csv, time: arm", "'x' in line 2. Write every time as a number"),
        ("truth: g.csv, time: day", "A time repeats within a unit"),
        ("truth: g.csv, time: day, units: note", "'note' is blank in line 4"),
        ("truth: lags.csv, time: day, units: arm", "the lag 'soon'"),
        ("screen: true", "Set read.condition"),
        ("screen: true, truth: g.csv", "drop screen"),
        ("screen: true, read: {condition: arm}", "No held-out row has a measured target"),
        ("screen: true, read: {condition: arm}, controls: [z]", "controls names the condition 'z'"),
    ],
)
def test_a_series_or_screen_that_cannot_be_followed_is_refused(
    tmp_path, monkeypatch, entry, message
):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(np.random.default_rng(0).random((20, 2)), columns=["a", "b"])
    table = table.assign(
        day=np.arange(2, 22) // 2, arm=["x", "y"] * 10, note=["n", "n", "", "n"] * 5
    )
    table.to_csv("t.csv", index=False)
    Path("g.csv").write_text("cause,effect\na,b")
    Path("lags.csv").write_text("cause,effect,lag\na,b,soon")
    with pytest.raises(Refusal, match=f"datasets.mine: .*{message}"):
        plan_for(f"+datasets.mine={{table: t.csv, {entry}}}")


def test_a_run_can_be_kept_to_one_method_and_needs_no_file_of_the_roles_left_out():
    overrides = ["experiment=series", "roles=[simulated]", "only_method=var_granger"]
    plan = make_plan(compose_config(overrides))
    assert {cell.kind for cell in plan.cells} == {"simulated"}
    assert [method.name for method in plan.methods] == [
        "var_granger_log",
        "var_granger_log_detrended",
    ]
    ours = make_plan(compose_config(["only_method=hmrs*"])).methods
    assert {method.name for method in ours} == {"hmrs", "hmrs_refined"}
    with pytest.raises(Refusal, match="Did you mean 'empty'"):
        plan_for("only_method=emty")


@pytest.fixture(scope="module")
def series(shared):
    plan = plan_for(
        "experiment=series", f"data_dir='{shared / 'data'}'", "roles=[development,test]"
    )
    return {cell.protocol: cell for cell in plan.cells}


@pytest.mark.parametrize(
    ("name", "shape", "edges", "units", "role"),
    [
        ("web", (7500, 10), 14, 0, "development"),
        ("danube_days", (5000, 31), 30, 0, "development"),
        ("dream4_10_1", (105, 10), 15, 5, "development"),
        ("chemostat_1", (366, 2), 2, 0, "development"),
        ("flood", (3010, 42), 42, 0, "test"),
        ("storm", (991, 8), 9, 0, "test"),
        ("antivirus", (1320, 13), 16, 0, "test"),
        ("dairy", (124, 3), 2, 0, "test"),
        ("dream4_100_1", (210, 100), 176, 10, "test"),
    ],
)
def test_the_public_series_are_as_published(series, name, shape, edges, units, role):
    data, _, _ = load_dataset(series[name].source)
    assert (data.X.shape, data.adjacency.sum(), series[name].source["role"]) == (shape, edges, role)
    assert len(data.time) == len(data.X)
    assert len(set(data.roles.get("units", ()))) == units
    if name == "danube_days":
        assert pd.Timestamp(data.time[-1], unit="s") == pd.Timestamp("2010-12-31")
        assert np.corrcoef(np.diff(np.log(data.X), axis=0).T)[data.adjacency != 0].min() > 0.3


@pytest.mark.parametrize(("name", "file"), [("papalexi", "cells"), ("frangieh", "interferon")])
def test_the_public_screens_are_derived_as_their_sources_describe(shared, name, file):
    listing = public_tables()[f"{name}/screen"]
    paths = [listing.locate(part, str(shared / "data"), False) for part in listing.manifest.files]
    screen = load(listing.function["target"])(*paths)
    expected = pd.read_csv(shared / "data" / name / f"{file}.csv.gz")
    conditions, labels = expected.pop("target").factorize()
    if name == "papalexi":
        np.testing.assert_array_equal(screen.sizes, expected.pop("depth"))
        np.testing.assert_array_equal(screen.batches, expected.pop("replicate").factorize()[0])
    pd.testing.assert_frame_equal(screen.frame.reset_index(drop=True), expected, check_dtype=False)
    np.testing.assert_array_equal(screen.conditions, conditions)
    named = {labels[number]: genes for number, genes in screen.targets.items()}
    assert named == {gene: [gene] * (gene in expected) for gene in labels if gene != "control"}


def test_a_development_run_has_no_test_table(shared):
    overrides = f"data_dir='{shared / 'data'}'", "datasets.papalexi=null"
    plan = plan_for("experiment=screens_development", *overrides)
    assert [cell.protocol for cell in plan.cells] == ["sachs_conditions", "light_tunnel_conditions"]
