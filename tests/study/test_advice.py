"""A flag or command that a message suggests must work when it is followed."""

import ast
import html
import re
import shlex
import sys
import tomllib

import numpy as np
import pandas as pd
import pytest
from advice_cases import CASES, FILES, WALKS, Instead, base, grouped, screen, series, zipped
from advice_tools import (
    FLAG,
    advising_messages,
    messages_under,
    texts_in,
    with_flags_written,
    wording,
)

from hmrs import read_table
from hmrs._checks.of_table.serial import BY_ROW
from hmrs.cli import main
from hmrs.cli._arguments import make_parser
from hmrs.cli._conflicts import with_provisos

# The messages that a test of this file follows, since they need more than one more flag.
FOLLOWED = []
# These name a flag as their subject.
NOT_ADVICE = ["so --condition changes nothing", "could not serve as --time"]
# Only Python meets this one, since `hmrs what-if` takes no rows.
OF_PYTHON = ["Each row is taken to have the size"]
# A last guard, behind refusals that come first for every file that was tried.
UNREACHED = ["no whole rows below the header"]


def follows(*phrases):
    FOLLOWED.extend(phrases)
    return lambda test: test


def is_told(phrase, told):
    return re.search(".*".join(map(re.escape, phrase.split("{}"))), told)


def pairs(edges):
    ends = list(zip(edges.cause, edges.effect, strict=True))
    return {f"{one} {other}" for pair in ends for one, other in (pair, pair[::-1])}


@pytest.mark.parametrize("case", CASES, ids=[case.phrases[0] for case in CASES])
def test_following_the_advice_gives_the_graph(run, tmp_path, monkeypatch, case):
    for name, content in {"t": case.content, **FILES}.items():
        if callable(content):
            content(tmp_path / name)
        else:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    for name, limit in (case.limits or {}).items():
        monkeypatch.setattr(name, limit)
    told = run(f"fit t --jobs 1 {case.flags}")[1]
    assert all(is_told(phrase, told) for phrase in case.phrases), told
    for way in case.ways:
        if not isinstance(way, Instead):
            assert all(part.strip() in told for part in re.split(r"\{.*?\}", way)), told
            way = f"{case.flags} {re.sub('[{}]', '', way)}"
        edges, after = run(f"fit t --jobs 1 {way}")
        assert edges is not None, after
        assert case.pair in pairs(edges) | {""}, after
        assert case.stays or not is_told(case.phrases[0], after), after


def test_every_advising_message_has_a_case(root):
    messages = messages_under(root / "hmrs")
    phrases = {
        *(phrase for case in CASES for phrase in case.phrases),
        *FOLLOWED,
        *NOT_ADVICE,
        *UNREACHED,
    }
    phrases.update(OF_PYTHON)
    covered = set()
    for phrase in phrases:
        # So no case can stand for a later message that it never draws.
        matches = [phrase] if phrase in messages else [text for text in messages if phrase in text]
        assert len(matches) == 1, f"{phrase!r} must be in one message, and is in {matches}."
        covered.update(matches)
    assert not set(messages) - covered, "Add a case for each to tests/advice_cases.py."


def test_the_search_for_messages_sees_each_way_of_naming_a_flag():
    source = """
def tell(name):
    "A docstring with --time is no message."
    kind = flag("--kind", name)
    print("Add --time.", f"Add {kind}.", f"Or {flag('--unit', name)}.", "Run hmrs fit again.")
    print(f"--prior: {name} is no list.", "No flag here.")
"""
    assert advising_messages(source) == ["Add --time.", "Add {}.", "Or {}.", "Run hmrs fit again."]


def test_every_flag_in_a_message_exists(root):
    commands = make_parser()._subparsers._group_actions[0].choices.values()
    flags = {
        "--version",
        *(flag for command in commands for flag in command._option_string_actions),
    }
    sources = [path.read_text(encoding="utf-8") for path in root.glob("hmrs/**/*.py")]
    trees = [with_flags_written(text) for text in sources if "Option(" in text or FLAG.search(text)]
    parts = (node for tree in trees for text in texts_in(tree) for node in ast.walk(text))
    texts = (str(part.value) for part in parts if isinstance(part, ast.Constant))
    named = {flag for text in texts for flag in FLAG.findall(text)}
    assert len(named) > 30
    assert named - flags == {"--no"}


def test_only_the_command_and_its_report_write_flags(root):
    for path in root.glob("hmrs/**/*.py"):
        source = path.read_text(encoding="utf-8")
        if FLAG.search(source) and not {"cli", "_reporting"} & set(path.relative_to(root).parts):
            texts = map(wording, texts_in(ast.parse(source)))
            assert not list(filter(FLAG.search, texts)), f"Use an Option in {path}."


def test_the_command_that_a_question_ends_in_works(run, tmp_path):
    zipped(tmp_path / "my files.zip")
    edges, told = run("fit 'my files.zip' --hidden 0")
    assert edges is None
    assert "2 things must be settled" in told
    assert "a b" in pairs(run(told.splitlines()[-1].strip().removeprefix("hmrs "))[0])


@pytest.mark.parametrize(
    ("flags", "advice", "dropped"),
    [
        ("--method hmrs --threshold 0.1", "--time row", "--method and --threshold"),
        ("--link auto", "--time row", "--link"),
    ],
)
def test_advice_names_the_given_flags_that_stand_in_its_way(run, flags, advice, dropped):
    WALKS.assign(w=[1, 2, 3, 2] * 25).to_csv("t.csv", index=False)
    assert f"To use --time, drop {dropped}." in run(f"fit t.csv {flags}")[1]
    assert run(f"fit t.csv {flags} {advice}")[0] is None
    assert "a b" in pairs(run(f"fit t.csv {advice}")[0])


def test_advice_names_a_given_flag_that_the_plan_would_refuse_beside_it():
    arguments = make_parser().parse_args(["fit", "t.csv", "--feedback"])
    told = with_provisos(BY_ROW, arguments, read_table(base()))
    assert told.endswith("with --condition. To use --time, drop --feedback.")


@pytest.mark.parametrize(
    ("table", "flags"), [(series(), "--time row"), (screen(), "--condition guide --feedback")]
)
def test_a_series_and_a_screen_get_the_advice_on_labels_and_weights(run, table, flags):
    rng = np.random.default_rng(1)
    extras = {"arm": rng.choice(list("xyz"), len(table)), "wt": rng.uniform(1, 2, len(table))}
    table.assign(**extras).to_csv("t.csv", index=False)
    told = run(f"fit t.csv {flags}")[1]
    advised = ["--kind arm=categorical", "--weights wt"]
    assert all(flag in told for flag in advised)
    assert "a b" in pairs(run(f"fit t.csv {flags} {' '.join(advised)}")[0])


def test_columns_is_not_advised_for_a_column_that_it_cannot_keep(run):
    base().assign(d=1).to_csv("t.csv", index=False)
    assert run("fit t.csv --kind d=count")[1].endswith("(constant). Remove it there.\n")


@follows(
    *("goes into effects.csv. Add", "writes that file", "too many paths to follow"),
    "so a change acts at once",
    *("to write one", "Name each variable to change once: --set", "hmrs what-if FOLDER --{}"),
)
def test_the_advice_on_a_folder_and_its_what_ifs(run, tmp_path, monkeypatch):
    grouped("my arm", ["x", "y", "z"]).to_csv("t.csv", index=False)
    fit = "fit t.csv --kind 'my arm=categorical'"
    assert "Add --out DIR" in run(f"{fit} --effects-of a")[1]
    assert "edges.csv names. --out DIR writes that file" in run(fit)[1]
    command = re.search(r"Run hmrs fit FILE (.*) to write one", run("what-if 'my fit'")[1])[1]
    monkeypatch.setattr("hmrs._model.dynamics.causal_order.MOST_CURVED_PAIRS", 3)
    assert "Choose others with --effects-of" in run(f"{fit} {command}")[1]
    page = html.unescape((tmp_path / "my fit/report.html").read_text(encoding="utf-8"))
    assert "--out" not in page
    assert "--set NAME=VALUE or --scale NAME=FACTOR" in run("what-if 'my fit'")[1]
    assert "Drop --steps." in run("what-if 'my fit' --set a=2 --steps 3")[1]
    for change in ("--set a=2", "--scale a=1.1", re.search(r"FOLDER (--\w+='.*?')", page)[1]):
        answer = run(f"what-if 'my fit' {change}")[0].set_index("variable")
        assert answer.after["b"] != answer.before["b"]
    assert "a" not in set(pd.read_csv("my fit/effects.csv").cause)
    run(f"{fit} {command} --effects-of a")
    assert set(pd.read_csv("my fit/effects.csv").cause) == {"a"}


@follows("hmrs what-if FOLDER --scale", "This is the long run")
def test_the_advice_on_the_steps_of_a_series(run, tmp_path):
    series().to_csv("t.csv", index=False)
    run("fit t.csv --time row --out fit")
    page = (tmp_path / "fit/report.html").read_text(encoding="utf-8")
    assert "--steps N gives each step" in run("what-if fit --scale a=1.1")[1]
    flags = re.search(r"FOLDER (--scale NAME=\S+ --steps \d+)", page)[1]
    assert run(f"what-if fit {flags.replace('NAME', 'a')}")[0].step.nunique() == 12


@follows("There is no long run")
def test_a_response_that_never_settles_is_given_step_by_step(run):
    a, b = np.random.default_rng(0).normal(0, 0.1, (2, 300))
    b[1:] += a[:-1]
    pd.DataFrame({"a": np.exp(a), "b": np.exp(b.cumsum())}).to_csv("t.csv", index=False)
    run("fit t.csv --time row --out fit")
    assert "Ask for some --steps instead" in run("what-if fit --scale a=1.01")[1]
    steps = run("what-if fit --scale a=1.01 --steps 3")[0].query("variable == 'b' and step == 3")
    assert (steps.after / steps.before).item() == pytest.approx(1.03, abs=0.01)


@follows("To fit this table, add")
def test_a_simulated_study_is_fitted_with_the_flags_that_it_comes_with(run, capsys):
    assert main(shlex.split("simulate --protocol study -p 4 -n 100 --out study")) == 0
    flags = re.search(r"add (--kind .*)\.", capsys.readouterr().err)[1]
    assert len(run(f"fit study/data.csv {flags}")[0])


@follows("pip install")
def test_the_packages_to_install_are_those_of_the_extra(run, root, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "flowio", None)
    (tmp_path / "t.fcs").write_text("FCS3.1  ")
    named = re.search(r"pip install (.*) \(", run("fit t.fcs")[1])[1]
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert named.split() == [
        requirement.split(">")[0] for requirement in project["optional-dependencies"]["formats"]
    ]


def test_a_repeated_flag_and_an_empty_result_say_so(run):
    base().to_csv("t.csv", index=False)
    told = run(
        "fit t.csv --hidden 0 --hidden auto --kind a=signed a=positive --effects-of c --out fit"
    )[1]
    assert "--hidden takes one value, so auto is used, and not 0" in told
    assert "--kind names 'a' twice" in told
    assert "effects.csv has no row for c" in told


@follows("Use a smaller factor, or set a value")
def test_a_proportion_that_cannot_be_scaled_can_be_set(run):
    table = base()
    table.assign(a=table.a / (1 + table.a)).to_csv("t.csv", index=False)
    run("fit t.csv --jobs 1 --kind a=proportion --out fit")
    assert "set a value with --set" in run("what-if fit --scale a=3")[1]
    answer, _ = run("what-if fit --set a=0.6")
    assert answer.set_index("variable").after["a"] == 0.6
