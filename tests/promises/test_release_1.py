"""What was written or stored with 44f7fe1 keeps working."""

import pickle
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from sklearn.base import clone

import hmrs
from hmrs.cli import main


@pytest.fixture
def stored(root):
    return root / "tests/fixtures/release_1"


def test_a_program_that_uses_every_name_and_flag_runs(stored, tmp_path):
    command = [sys.executable, stored / "program.py", stored.parent / "run_v1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_pickles_load_in_a_process_that_has_not_imported_hmrs(stored):
    code = "import pickle, sys; print(len(pickle.load(open(sys.argv[1], 'rb'))))"
    printed = subprocess.check_output([sys.executable, "-c", code, stored / "objects.pickle"])
    assert int(printed) == 9


@pytest.mark.parametrize("name", ["refined", "paper", "pc"])
def test_pickled_estimators_keep_their_graph_and_fit_again(stored, name):
    model = pickle.loads((stored / "objects.pickle").read_bytes())[name]
    table = pd.read_csv(stored / "table.csv")
    pairs = model.edges_[["cause", "effect"]]
    assert len(pairs) == model.to_networkx().number_of_edges() > 0
    assert type(model).__name__ in repr(model)
    if name != "pc":
        assert len(hmrs.diagnose(model, table).directions) == len(pairs)
    for again in (clone(model), model):
        assert again.fit(table).edges_[["cause", "effect"]].equals(pairs)


def test_other_pickled_objects_work(stored):
    objects = pickle.loads((stored / "objects.pickle").read_bytes())
    assert objects["diagnostics"].verdict
    assert objects["diagnostics"].direction_summary
    assert objects["diagnostics"].plot_residuals().axes
    assert objects["table"].data.shape == objects["dataset"].X.shape == (60, 4)
    assert hmrs.simulate(3, 1, 20, 0, objects["protocol"]).X.shape == (20, 3)
    assert objects["warnings"] == (hmrs.EmptyGraphWarning, hmrs.NearDuplicateWarning)


def test_a_fit_into_a_stored_folder_keeps_its_columns(stored, tmp_path):
    folder = shutil.copytree(stored / "fit", tmp_path / "fit")
    before = pd.read_csv(folder / "edges.csv")
    flags = ["--method", "hmrs_refined", "--bootstrap", "3", "--jobs", "1", "--out", str(folder)]
    assert main(["fit", str(stored / "table.csv"), *flags]) == 0
    after = pd.read_csv(folder / "edges.csv")
    assert list(after)[: before.shape[1]] == list(before)
    assert after[["cause", "effect"]].equals(before[["cause", "effect"]])
    assert {file.name for file in (stored / "fit").iterdir()} <= {f.name for f in folder.iterdir()}
