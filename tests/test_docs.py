import doctest
import os
import re
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.config.schema import Config
from pipeline_tools import BIN

import hmrs
from hmrs import open_run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', page.read_text(), re.M | re.S)


def run(command, folder):
    environment = {**os.environ, "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if {kind for kind, _, _ in blocks(page)} & {"python", "sh", "bash"}],
    ids=lambda page: page.stem,
)
def test_the_examples_run(page, tmp_path):
    program = ""
    for kind, title, code in blocks(page):
        if title:
            (tmp_path / title).write_text(code)
        elif kind == "python":
            program += code
        elif kind == "sh":
            run(["bash", "-euo", "pipefail", "-c", code], tmp_path)
        elif kind == "bash":
            for line in re.findall(r"^hmrs-bench (?!--multirun)(.*)", code, re.M):
                compose_config(shlex.split(line, comments=True))
    run([sys.executable, "-c", program], tmp_path)
    if page.stem == "adding-a-method":
        rows = open_run(tmp_path / "results" / "smoke").scores.query("method == 'by_spread'")
        assert list(rows.status) == ["ok"] * 4
        assert (rows.f1[:2] > 0).all()
    if page.stem == "configuration":
        assert open_run(tmp_path / "results" / "mine").scores.f1.tolist()[0] > 0.8


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_public_name_and_config_key_is_documented():
    api, keys = ((ROOT / "docs" / name).read_text() for name in ("api.md", "configuration.md"))
    modules = [hmrs, *(import_module(f"hmrs.{name}") for name in ("metrics", "simulation", "runs"))]
    assert not [name for module in modules for name in module.__all__ if name not in api]
    assert not [key for key in Config.model_fields if not re.search(rf"`{key}[`.]", keys)]


def test_the_docstrings_examples_run():
    for module in {*hmrs._HOMES.values()}:
        assert not doctest.testmod(import_module(module)).failed
