import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.config.schema import RealDataset
from hmrs.workflow.datasets import public_data
from hmrs.workflow.datasets.entries import describe_dataset, role_and_credit
from hmrs.workflow.datasets.public_data import checksum
from hmrs.workflow.datasets.real_data import load_dataset
from hmrs.workflow.errors import Refusal
from hmrs.workflow.planning.plan import Cell, Plan
from hmrs.workflow.planning.resolve import make_plan
from hmrs.workflow.planning.stored_runs import Description
from hmrs.workflow.references.stored import stored_results
from hmrs.workflow.report.bibliography import bibliography
from hmrs.workflow.scoring.scores import describe_data, score_fit
from hmrs.workflow.studies.benchmark.findings import benchmark_findings
from hmrs.workflow.studies.benchmark.report import score_tables

from hmrs._storage.records import encode_graph, read_dataset, table_hash, write_dataset
from hmrs.simulation import Dataset

WHOLE = {"by": "source", "complete": True, "edges": {"a": ["b"]}}
ORDER = {"by": "model", "complete": False, "tiers": [["a"], ["b", "c"]]}
DERIVATION = """
import pandas as pd

def read(path, scale=1):
    table = pd.read_csv(path) * scale
    return table.assign(site=["north", "south"] * 10, d=[0] * 19 + [1]), [("a", "c"), ("d", "a")]

def forgets(path):
    pass
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(public_data, "user_cache_path", lambda _: tmp_path / "cache")
    folder = tmp_path / "my sets"
    folder.mkdir()
    values = np.random.default_rng(0).random((20, 3)) + 1
    pd.DataFrame(values, columns=list("abc")).to_csv(folder / "t.csv", index=False)
    (folder / "derivation.py").write_text(DERIVATION)
    return folder


@pytest.fixture(scope="module")
def defaults():
    return compose_config([])


def write(folder, /, **keys):
    manifest = {"origin": "measured", "files": ["t.csv"], "truth": WHOLE} | keys
    (folder / "mine.yaml").write_text(yaml.safe_dump(manifest))
    return f"{folder.name}/mine.yaml"


@pytest.fixture
def describe(defaults):
    def describe(table, **config):
        return describe_dataset(
            "mine", RealDataset(table=table), defaults.model_copy(update=config)
        )

    return describe


def test_a_manifest_in_any_folder_gives_a_data_set_with_its_credit(folder, describe):
    (folder / "edges.csv").write_text("cause,effect\nb,c\n")
    truth = {"by": "source and model", "complete": False, "file": "edges.csv", "tiers": ["a", "B*"]}
    keys = {"credit": "Us, 2020", "role": "test", "group": "wells", "time": "row"}
    cell = describe(write(folder, files=["edges.csv", "t.csv"], truth=truth, **keys))
    data, _, _ = load_dataset(cell.source)
    assert np.argwhere(data.directions).tolist() == [[0, 1], [1, 2]]
    assert (cell.yardstick, data.time.tolist()) == ("right_way", list(range(20)))
    described = [cell.source[key] for key in ("credit", "role", "counts_as", "model_labelled")]
    assert described == ["Us, 2020", "test", "wells", True]


def test_a_function_beside_the_manifest_derives_each_of_its_tables(folder, describe):
    tables = {
        "north": {"where": {"site": "north"}},
        "runs": {"time": "row", "units": "site", "settings": {"scale": 2}},
    }
    truth = {"by": "source", "complete": True}
    file = write(folder, _target_="derivation.read", truth=truth, tables=tables)
    table = pd.read_csv(folder / "t.csv")
    north, columns, notices = load_dataset(describe(f"{file}/north").source)
    np.testing.assert_array_equal(north.X, table[::2])
    assert (columns, np.argwhere(north.adjacency).tolist()) == (list("abc"), [[0, 2]])
    assert "Left out 1 column" in notices[0]
    runs, _, _ = load_dataset(describe(f"{file}/runs").source)
    np.testing.assert_array_equal(runs.X[:10, :3], 2 * table[::2])
    assert runs.time.tolist() == [*range(10)] * 2
    with pytest.raises(Refusal, match=r"Choose one, as in my sets/mine.yaml/north"):
        describe(file)


def test_a_row_that_the_reader_drops_leaves_a_gap_in_the_time(folder, describe):
    table = pd.read_csv(folder / "t.csv")
    table.loc[3, "a"] = 0
    table.to_csv(folder / "t.csv", index=False)
    data, _, _ = load_dataset(describe(write(folder, time="row", nonpositive="drop-rows")).source)
    assert data.time[:5].tolist() == [0, 1, 2, 4, 5]


def test_most_rows_samples_a_table_and_keeps_the_start_of_a_series(folder, describe):
    table = pd.read_csv(folder / "t.csv")
    sample, _, _ = load_dataset(describe(write(folder), most_rows=8).source)
    np.testing.assert_allclose(sample.X, table.sample(8, random_state=0).sort_index())
    start, _, _ = load_dataset(describe(write(folder, time="row"), most_rows=8).source)
    np.testing.assert_allclose(start.X, table[:8])
    assert describe(write(folder), most_rows=20).n == 20


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"license": "MIT"}, "license is not a known key"),
        ({"truth": None}, "either a truth, or screen"),
        ({"truth": {"by": "model", "tiers": [["a"]]}}, "truth.complete: Field required"),
        ({"truth": {"by": "model", "complete": False}}, "The truth is empty"),
        ({"truth": ORDER | {"complete": True}}, "complete, but has no edges"),
        ({"truth": ORDER | {"tiers": [["a"], ["z"]]}}, "tiers names 'z'"),
        ({"truth": ORDER | {"tiers": [["a"], ["*"]]}}, "'a' in two tiers"),
        ({"truth": ORDER | {"edges": {"b": "a"}}}, "runs against truth.tiers"),
        ({"truth": ORDER | {"file": "g.csv"}}, "list it under files"),
        ({"files": ["t.csv", "derivation.py"]}, "one table, unless _target_"),
        ({"files": {"t.csv": "0" * 64}}, "differs from the published file"),
        ({"address": "https://example.org"}, "give its SHA-256"),
        ({"address": "https://example.org", "files": {"../t": "0" * 64}}, "leaves its folder"),
        ({"_target_": "derivation.absent"}, "derivation.absent failed with AttributeError"),
        ({"_target_": "derivation.forgets"}, "returned a NoneType"),
        ({"_target_": "derivation.read"}, "'site' is no column of numbers"),
        ({"_target_": "derivation.read", "units": "sight"}, "Did you mean 'site'"),
        ({"_target_": "derivation.read", "where": {"site": "east"}}, "no row has"),
        ({"_target_": "derivation.read", "read": {"header": 2}}, "without _target_"),
    ],
)
def test_a_faulty_manifest_is_refused_with_the_remedy(folder, describe, keys, message):
    with pytest.raises(Refusal, match=f"datasets.mine: .*{message}"):
        describe(write(folder, **keys))


def test_a_file_on_github_is_found_under_sources_or_in_its_folder(folder, tmp_path, describe):
    keys = {
        "address": "https://raw.githubusercontent.com/owner/repository/0123abc/data",
        "files": {"u.csv": checksum(folder / "t.csv")},
        "folder": "short",
    }
    for data_dir, place in (("new", "sources/owner/repository/data"), ("old", "short")):
        (tmp_path / data_dir / place).mkdir(parents=True)
        copy = shutil.copy(folder / "t.csv", tmp_path / data_dir / place / "u.csv")
        assert describe(write(folder, **keys), data_dir=data_dir).source["paths"] == [str(copy)]


def test_all_missing_files_are_named_at_once_and_can_be_skipped(folder):
    entries = {"a": "lalonde", "b": "syntren/1", "c": "syntren/2", "mine": write(folder)}
    overrides = [f"+datasets.{name}='{table}'" for name, table in entries.items()]
    config = compose_config([*overrides, "protocol=[]", "methods=[empty]", "data_dir=here"])
    with pytest.raises(Refusal, match="Cannot find 4 files") as refusal:
        make_plan(config)
    for part in ("DAAG/psid1.csv as here/sources/", "For b, c:", "skip_missing=true"):
        assert part in str(refusal.value)
    config.skip_missing = True
    plan = make_plan(config)
    assert [cell.protocol for cell in plan.cells] == ["mine"]
    assert "a, b, c" in plan.notices[0]

    # The stored configuration describes the user's set without its manifest.
    shutil.rmtree(folder)
    rows = pd.DataFrame([{"kind": "real", "protocol": "mine", "p": 3, "d": 1, "n": 20, "seed": 0}])
    (cell,) = Description(plan.config).cells(rows)
    assert (cell.source["origin"], cell.source["truth_by"]) == ("measured", "source")


def test_a_partial_truth_is_stored_and_scored_only_by_its_directions(tmp_path):
    edges = np.zeros((4, 4))
    edges[0, 3] = 1
    whole = Dataset(np.random.default_rng(0).random((9, 4)), edges, np.arange(4))
    partial = Dataset(
        whole.X, edges, whole.order, tiers=np.array([0, 1, 1, np.nan]), is_partial=True
    )
    write_dataset(tmp_path / "d.npz", partial)
    data = read_dataset(tmp_path / "d.npz")
    assert table_hash(data) == table_hash(partial) != table_hash(whole)
    # Right, backwards and undirected, and then two pairs of which nothing is known.
    estimate = np.zeros((4, 4))
    for edge in ((0, 1), (2, 0), (0, 3), (3, 0), (1, 2), (3, 2)):
        estimate[edge] = 1
    record = encode_graph(estimate) | {"status": "ok", "order": [0, 1, 2, 3], "decided": [[0, 1]]}
    assert score_fit(data, record) == {"edges": 5, "right_way": 0.5}
    assert list(describe_data(data)) == ["data_hash"]


def test_the_report_marks_model_labelled_truths_and_gives_its_means_without_them():
    scores = {
        "pymicro": {"f1": 0.2},
        "colorado_natural": {"f1": 0.8},
        "wine_red": {"right_way": 0.6},
        "wine_white": {"right_way": 0.8},
        "jdk": {"right_way": 0.3},
    }
    overrides = [f"+datasets.{name}={name}" for name in scores]
    config = compose_config([*overrides, "protocol=[]", "methods=[flop]", "paper_tables=false"])
    common = {"p": 5, "d": 1, "n": 9, "seed": 0, "method": "flop", "status": "ok", "reason": ""}
    rows = pd.DataFrame([common | {"protocol": name} | row for name, row in scores.items()])
    results = stored_results(config.model_dump(), rows)
    tables = {table.name: table for table in score_tables(results)}
    groups = [f"development tables {word} model-labelled truths" for word in ("with", "without")]
    for name, score, means in (
        ("overview", "f1", [0.5, 0.2]),
        ("right_way_means", "right_way", [0.5, 0.3]),
    ):
        assert tables[name].numbers.data.tolist() == groups
        assert tables[name].numbers[score].tolist() == pytest.approx(means)
    labels = [*tables["f1"].display.Data, *tables["right_way"].display.Data]
    assert ["model-labelled" in label for label in labels] == [False, True, True, True, False]
    assert results.rows.truth_by[:3].tolist() == [
        "source",
        "model-labelled",
        "partly model-labelled",
    ]
    assert any("model-labelled in 3" in text for text in benchmark_findings(results, "flop", None))


def test_each_paper_of_a_source_is_credited():
    names = ["netsim_3", "fmri_feedback_4"]
    sources = [role_and_credit(name, RealDataset(table=name)) for name in names]
    cells = [
        Cell("real", name, 5, 1, 9, [0], {}, "", source)
        for name, source in zip(names, sources, strict=True)
    ]
    entries = bibliography(Plan({}, cells, [], {}), [])
    assert {source["counts_as"] for source in sources} == {"fmri"}
    assert all(source["credit"] in entries for source in sources)
