import doctest
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from guide_tools import check_the_benchmark_guide
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.config.schema import Config
from pipeline_tools import BIN

import hmrs
from hmrs import open_run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
MANUAL = "\n".join(page.read_text() for page in PAGES)

# The folder that a page's last fit writes, and the true graph.
GRAPHS = {
    "start": ("graph", "drug>kinase drug>stress kinase>mrna mrna>cytokine stress>cytokine"),
    "guides/series": ("shop", "adverts>visits orders>adverts visits>orders"),
    "guides/study": ("study", "citrate>succinate glycine>hippurate treated>citrate"),
}


def blocks(page):
    return re.findall(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', page.read_text(), re.M | re.S)


def run(command, folder):
    environment = {**os.environ, "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    environment |= {"MPLBACKEND": "agg", "NO_MKDOCS_2_WARNING": "1", "HMRS": str(ROOT)}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def name(page):
    return page.relative_to(ROOT).with_suffix("").as_posix().removeprefix("docs/")


def has_code(page):
    return {kind for kind, _, _ in blocks(page)} & {"python", "sh", "bash"}


@pytest.mark.parametrize("page", list(filter(has_code, PAGES)), ids=name)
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

    # A picture's title names the file that the page's commands wrote.
    for kept, written in re.findall(r'!\[.*?\]\((\S+) "(.+?)"\)', page.read_text()):
        assert (tmp_path / written).exists()
        if os.environ.get("RENEW_PICTURES"):
            shutil.copyfile(tmp_path / written, page.parent / kept)
    if name(page) in GRAPHS:
        folder, edges = GRAPHS[name(page)]
        decided = pd.read_csv(tmp_path / folder / "edges.csv").query("decided")
        assert sorted(decided.cause + ">" + decided.effect) == edges.split()
        assert json.loads((tmp_path / folder / "fit.json").read_text())["passed"]
    if name(page) == "guides/benchmark":
        rows = open_run(tmp_path / "results" / "smoke").scores.query("method == 'by_spread'")
        assert list(rows.status) == ["ok"] * 10
        assert (rows.f1[:2] > 0).all()
        check_the_benchmark_guide(tmp_path)


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/guides/*.md")), ids=name)
def test_a_guide_opens_with_a_question_and_has_commands_and_a_picture(page):
    assert "?" in page.read_text().partition("```")[0]
    assert has_code(page)
    assert "![" in page.read_text()


def test_the_site_builds_with_no_broken_link_and_needs_no_network(tmp_path):
    run([BIN / "mkdocs", "build", "--strict", "--site-dir", tmp_path], ROOT)
    assert "what-if" in (tmp_path / "search" / "search_index.js").read_text()
    home = (tmp_path / "index.html").read_text()
    assert not [page for page in PAGES[1:] if f"docs/{name(page)}.html" not in home]
    for page in tmp_path.rglob("*.html"):
        assert not re.findall(r'<(?:script|link|img)[^>]* (?:src|href)="http', page.read_text())


def test_every_public_name_and_config_key_is_documented():
    modules = [hmrs, *(import_module(f"hmrs.{name}") for name in ("metrics", "simulation", "runs"))]
    assert not [name for module in modules for name in module.__all__ if name not in MANUAL]
    assert not [key for key in Config.model_fields if not re.search(rf"`{key}[`.]", MANUAL)]


@pytest.mark.parametrize("command", ["fit", "what-if"])
def test_every_flag_is_documented(command):
    usage = subprocess.check_output([BIN / "hmrs", command, "--help"], text=True)
    flags = set(re.findall(r"^ +(--[\w-]+)", usage, re.M))
    assert flags
    assert not flags.difference(re.findall(r"--[\w-]+", MANUAL))


def test_the_docstrings_examples_run():
    for module in {*hmrs._HOMES.values()}:
        assert not doctest.testmod(import_module(module)).failed
