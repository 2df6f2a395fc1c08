import json
import runpy
from unittest.mock import patch
from urllib.parse import unquote, urlsplit

import numpy as np
import pandas as pd
import pytest
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.datasets import real_data
from hmrs.workflow.datasets.catalogue import public_tables
from hmrs.workflow.datasets.entries import describe_dataset, role_and_credit
from hmrs.workflow.datasets.manifests.formats import as_plain, from_r
from hmrs.workflow.datasets.public_data import checksum
from hmrs.workflow.datasets.real_data import load_dataset

from hmrs._storage.records import table_hash

# The tables that data/suite holds too. The names of the others have a slash.
DERIVED = [name for name in public_tables() if "/" not in name]
# The significant digits that data.csv.gz keeps, where they are not 7.
DIGITS = {"causal_assembly": 9, "colorado_natural": 9, "jdk": 10, "sergio_ds4": 5, "sergio_ds5": 5}
# The references that some of the others were scored in.
OLDER = {"syntren_1": "real", "storm": "series", "chemostat_1": "series", "dream4_10_1": "series"}


@pytest.fixture(scope="module")
def suite():
    return compose_config(["experiment=suite"])


@pytest.fixture(scope="module")
def cells(shared, suite):
    """Describe the sets, and derive each only once for all the tests."""
    config, derive, tables = suite.model_copy(), real_data.read_source, {}
    config.data_dir = str(shared / "data")

    def derive_once(source):
        if source["table"] not in tables:
            tables[source["table"]] = derive(source)
        return tables[source["table"]]

    with patch.object(real_data, "read_source", derive_once):
        yield {
            name: describe_dataset(name, suite.datasets[name], config)
            for name in [*DERIVED, *OLDER]
        }


@pytest.fixture(scope="module")
def reference_loader(shared):
    return runpy.run_path(str(shared / "suite_scores.py"))["load"]


def facts_of(shared, name):
    return json.loads((shared / "data" / "suite" / name / "source.json").read_text())


def test_every_set_with_a_graph_or_an_order_is_here(shared):
    folders = (shared / "data" / "suite").glob("*/")
    with_truth = [
        f.name for f in folders if {"edges.csv", "tiers.json"} & {x.name for x in f.iterdir()}
    ]
    assert sorted(DERIVED) == sorted(with_truth)


@pytest.mark.parametrize("name", DERIVED)
def test_a_derived_table_equals_the_published_one(shared, cells, name):
    table = real_data.read_source(cells[name].source)
    expected = pd.read_csv(
        shared / "data" / "suite" / name / "data.csv.gz", float_precision="round_trip"
    )
    labels = {"time": table.time, "unit": table.units} | dict(table.frame.items())
    for label in {"unit", "condition"} & set(expected):
        groups = pd.Series(labels[label]).factorize()[0]
        np.testing.assert_array_equal(groups, expected.pop(label).factorize()[0])
    if "time" in expected:
        # Whole numbers are written in full, and the heaters' seconds to 7 digits.
        np.testing.assert_allclose(labels["time"], expected.pop("time"), rtol=0, atol=1e-4)
    variables = table.frame.drop(
        columns=[*cells[name].source["labels"], *cells[name].source["where"]]
    )
    assert list(variables) == list(expected)
    distinct, places = np.unique(variables.to_numpy(float), return_inverse=True)
    as_written = np.array([float(f"{value:.{DIGITS.get(name, 7)}g}") for value in distinct])
    np.testing.assert_array_equal(as_written[places].reshape(expected.shape), expected)


@pytest.mark.parametrize("name", DERIVED)
def test_a_set_has_the_published_rows_truth_and_standing(shared, cells, reference_loader, name):
    source, facts = cells[name].source, facts_of(shared, name)
    data, columns, _ = load_dataset(source)
    expected = reference_loader(shared / "data" / "suite" / name)
    assert columns == list(expected.X)
    rows = (
        expected.X.sort_index(key=lambda _: expected.roles["time"])
        if name == "paramecium"
        else expected.X
    )
    np.testing.assert_allclose(data.X, rows, rtol=1e-4)
    given = {role for role, values in expected.roles.items() if values is not None}
    assert set(data.roles) == given
    np.testing.assert_array_equal(data.directions, expected.direction)
    assert data.is_partial == source["partial"] == (expected.truth is None)
    if not data.is_partial:
        np.testing.assert_array_equal(data.adjacency != 0, expected.truth)
    assert (source["role"], source["family"]) == (facts["role"], facts["group"])
    assert source["model_labelled"] == ("model-labelled" in facts["truth_by"])
    assert facts["measured_or_simulated"].startswith(source["origin"])


@pytest.mark.parametrize("name", DERIVED)
def test_an_address_follows_the_layout_of_the_sources(shared, name):
    listing, facts = public_tables()[name], facts_of(shared, name)
    commits = json.loads((shared / "data" / "sources" / "commits.json").read_text())
    for file_name in listing.manifest.files:
        file = listing.manifest.public_file(file_name, listing.file.stem)
        address = urlsplit(file.url)
        _, owner, repository, commit, path = unquote(address.path).split("/", 4)
        assert (address.scheme, address.netloc) == ("https", "raw.githubusercontent.com")
        assert (commit, path in facts["paths"]) == (commits[f"{owner}/{repository}"], True)
        assert file.place == f"sources/{owner}/{repository}/{path}"
        assert checksum(shared / "data" / file.place) == file.sha256


def test_the_series_of_dream4_lie_in_a_folder_for_their_size():
    manifests = [entry.manifest for name, entry in public_tables().items() if "dream4/" in name]
    files = [each.public_file(name, "dream4") for each in manifests for name in each.files]
    assert len(files) == 10
    for file in files:
        name = file.place.removeprefix("dream4/")
        assert file.url.endswith(f"/DREAM4/insilico_{name.split('_')[1]}/{name}")


def test_every_public_table_is_fully_described_and_every_graph_is_in_the_suite(suite):
    in_suite = {public_tables()[entry.table].file for entry in suite.datasets.values()}
    for name, listing in public_tables().items():
        manifest = listing.manifest
        assert all([manifest.credit, manifest.licence, manifest.role, manifest.address]), name
        assert manifest.screen or (manifest.truth.basis and listing.file in in_suite), name


def test_the_colorado_network_accounts_for_the_sources_local_inflows(shared, cells):
    data, _, _ = load_dataset(cells["colorado_natural"].source)
    file = shared / "data/sources/BoulderCodeHub/CoRiverNF/data/monthlyInt.rda"
    unexplained = data.X - data.X @ data.adjacency - np.asarray(from_r(file, xts=as_plain))
    assert np.median(np.abs(unexplained), axis=0).max() < 2


def test_the_methods_for_series_run_on_exactly_the_series(suite):
    tables = {name: public_tables()[entry.table].manifest for name, entry in suite.datasets.items()}
    # The Danube's function works out the days itself.
    series = {"danube_days", *(name for name, manifest in tables.items() if manifest.time)}
    assert {method: set(names) for method, names in suite.only_on.items()} == dict.fromkeys(
        ["var_granger_log", "var_lingam_log", "pcmci_log"], series
    )


def test_eleven_development_sources_count_in_the_mean_of_f1(suite):
    sources = [role_and_credit(name, entry) for name, entry in suite.datasets.items()]
    whole = [source for source in sources if not source["partial"] and source["counts_as"]]
    assert {source["counts_as"] for source in whole if source["role"] == "development"} == {
        *("causal_assembly", "colorado_natural", "danube", "dream4", "fmri", "light_tunnel"),
        *("petshop", "pymicro", "sachs_7466", "syntren", "web"),
    }
    assert compose_config(["experiment=suite_development"]).roles == ["development"]


@pytest.mark.parametrize("name", OLDER)
def test_an_older_table_is_the_one_that_its_reference_was_scored_on(root, cells, name):
    scores = pd.read_csv(root / "results/reference" / OLDER[name] / "scores.csv")
    (stored,) = scores.data_hash[scores.protocol == name].unique()
    assert table_hash(load_dataset(cells[name].source)[0]) == stored


def test_the_manual_lists_every_source_and_marks_the_model_labelled_ones(root):
    lines = (root / "docs/reference/datasets.md").read_text(encoding="utf-8").splitlines()
    for listing in public_tables().values():
        (row,) = [line for line in lines if f"manifests/{listing.file.name})" in line]
        truth = listing.manifest.truth
        assert ("model-labelled" in row) == bool(truth and truth.by != "source"), row
