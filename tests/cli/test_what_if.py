"""`hmrs what-if`."""

import html
import re
import shlex
import shutil
from io import StringIO

import numpy as np
import pandas as pd
import pytest

from hmrs import CausalModel
from hmrs.cli import main

CAUSE = "=dose <b> 'mg'"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, noise = tmp_path_factory.mktemp("fit"), np.random.default_rng(0).random((2, 400))
    logs = pd.DataFrame({CAUSE: 2 * noise[0], "y": noise[0] + noise[1]})
    np.exp(logs).to_csv(folder / "data.csv", index=False)
    assert main(["fit", str(folder / "data.csv"), "--out", str(folder / "out")]) == 0
    return folder / "out"


def test_the_model_file_alone_gives_the_answer_of_the_library(folder, tmp_path, capsys):
    shutil.copy(folder / "model.json", tmp_path)
    assert main(["what-if", str(tmp_path), "--scale", f"{CAUSE}=2"]) == 0
    out, err = capsys.readouterr()
    printed = pd.read_csv(StringIO(out), index_col="variable")
    with pytest.warns(UserWarning, match="beyond the range"):
        expected = CausalModel.load(folder / "model.json").what_if(scale={CAUSE: 2})
    np.testing.assert_allclose(printed, expected)
    assert printed.index.tolist() == [f"'{CAUSE}", "y"]
    assert printed.after["y"] / printed.before["y"] == pytest.approx(2**0.5, rel=0.02)
    assert err.startswith("warning: This goes beyond the range")


def test_the_report_draws_one_and_its_command_works(folder):
    page = (folder / "report.html").read_text()
    (command,) = re.findall("start from: <code>hmrs (.*)</code>", page)
    assert "<b> " not in command
    assert main(shlex.split(html.unescape(command).replace("FOLDER", str(folder)))) == 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "Name each variable"),
        (["--set", "y=1", "--set", "y=2"], "once"),
        (["--set", "yy=1"], "Did you mean 'y'"),
        (["--set", "y=-1"], "above 0"),
    ],
)
def test_a_bad_change_is_refused(folder, flags, message, capsys):
    assert main(["what-if", str(folder), *flags]) == 2
    assert message in capsys.readouterr().err
