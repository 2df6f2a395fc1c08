import io
import shlex

import pandas as pd
import pytest

from hmrs.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder. Return its table, or None if it fails, and its messages."""
    monkeypatch.chdir(tmp_path)

    def command(line):
        failed = main(shlex.split(line))
        out, err = capsys.readouterr()
        return None if failed else pd.read_csv(io.StringIO(out)), err

    return command
