"""A flag that a message suggests must work when it is followed."""

import ast
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from hmrs.cli._arguments import make_parser


def base(n=120):
    rng = np.random.default_rng(0)
    a, b, c = rng.uniform(1, 2, (3, n))
    return pd.DataFrame({"a": a, "b": a * b, "c": c}).round(3)


def grouped(name, labels):
    codes = np.arange(120) // 2 % len(labels)
    return (
        base()
        .mul(np.exp(np.outer(codes, [0.2, 0.2, -0.2])))
        .assign(**{name: np.array(labels)[codes]})
        .sample(frac=1, random_state=0)
    )


def text(table, **options):
    return table.to_csv(index=False, **options)


LINES = text(base()).splitlines()
WALKS = np.exp(np.random.default_rng(0).normal(0, 0.1, (120, 3)).cumsum(axis=0))
LONG = base().reset_index(names="sample").melt("sample", var_name="analyte")
LONG["sample"] = "s" + LONG["sample"].astype(str)
# A file's content, the first flags, and the advice that its messages must give.
ADVICE = [
    (text(grouped("my arm", ["x", "y", "z"])), "", "--kind 'my arm=categorical'"),
    (text(grouped("-dose", ["x", "y"])), "", "--kind=-dose=binary"),
    (text(grouped("it's", ["x", "y", "z"])), "", "--condition 'it'\"'\"'s'"),
    (text(grouped("arm", [1, 2, 3])), "", "--kind arm=categorical"),
    (text(grouped("score", [1, 2, 3])), "", "--kind score=ordinal"),
    (
        text(base().assign(**{"Survey weight": base().c[::-1].to_numpy()})),
        "",
        "--weights 'Survey weight'",
    ),
    (
        text(base().assign(**{"c 2": base().c[::-1].mask(np.arange(120) < 9, -99).to_numpy()})),
        "",
        "--missing 'c 2=-99'",
    ),
    (text(pd.DataFrame(WALKS, columns=list("abc"))), "", "--time row"),
    (text(LONG), "", "--long sample analyte value"),
    (base().T.rename(columns="sample {}".format).rename_axis("gene").to_csv(), "", "--transpose"),
    ("\n".join([*LINES[:9], "1.5,high,1.2", *LINES[9:]]), "", "--text-as-missing"),
    ("\n".join([*LINES[:9], "1.5,ND,1.2", *LINES[9:]]), "", "--below-limit ND"),
    ("\n".join([*LINES[:9], "1,2,3,4,5", *LINES[9:]]), "", "--skip-lines 10"),
    (
        "\n".join([*LINES[:61], "", *LINES[:1], *LINES[61:]]).replace("\n\na,b,c", "\n\nx,y,z"),
        "",
        "--header 63",
    ),
    ("\n".join([*LINES[:9], "1.5,0,1.2", *LINES[9:]]), "--method hmrs", "--nonpositive drop-rows"),
    ("\n".join([*LINES[:9], "1.5,0,1.2", *LINES[9:]]), "--method hmrs", "--method hmrs_adaptive"),
    (text(base(), sep=";", decimal=",", float_format="%.3f"), "", "--decimal ,"),
    (text(base()), "--threshold 0.1", "--method hmrs"),
]


@pytest.mark.parametrize(("content", "flags", "advice"), ADVICE, ids=[own[2] for own in ADVICE])
def test_following_the_advice_gives_a_graph(run, tmp_path, content, flags, advice):
    (tmp_path / "t.csv").write_text(content)
    told = run(f"fit t.csv {flags}")[1]
    assert advice in told
    edges, told = run(f"fit t.csv {flags} {advice}")
    assert edges is not None, told


def test_the_command_that_a_question_ends_in_works(run, tmp_path):
    with zipfile.ZipFile(tmp_path / "my files.zip", "w") as archive:
        archive.writestr("one.csv", text(LONG).replace("s7,a,", "s7,a,x"))
        archive.writestr("two.csv", text(base()))
    edges, told = run("fit 'my files.zip' --hidden 0")
    assert edges is None
    assert len(run(told.splitlines()[-1].strip().removeprefix("hmrs "))[0]) == 1


def test_every_flag_in_a_message_exists(root):
    commands = make_parser()._subparsers._group_actions[0].choices.values()
    flags = {"--version", *(flag for own in commands for flag in own._option_string_actions)}
    trees = (ast.parse(path.read_text()) for path in root.glob("hmrs/**/*.py"))
    texts = (
        node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)
    )
    named = {
        flag
        for own in texts
        if isinstance(own, str)
        for flag in re.findall(r"(?<![\w-])--[a-z][a-z\d-]*\w", own)
    }
    assert len(named) > 30
    assert named - flags == {"--no"}


def test_a_repeated_flag_and_an_empty_result_say_so(run):
    base().to_csv("t.csv", index=False)
    told = run(
        "fit t.csv --hidden 0 --hidden auto --kind a=signed a=positive --effects-of c --out fit"
    )[1]
    assert "--hidden takes one value, so auto is used, and not 0" in told
    assert "--kind names 'a' twice" in told
    assert "effects.csv has no row for c" in told


ARMS = {"arm marker", "arm enzyme", "marker outcome"}


@pytest.mark.parametrize(
    ("name", "advice", "edges", "words"),
    [
        (
            "three_arms",
            "--kind arm=categorical",
            ARMS,
            "placebo to low gives 120% to 130% more marker",
        ),
        ("three_arms_coded", "--kind arm=categorical", ARMS, "1 to 2 gives 43% to 45% less enzyme"),
        ("rating", "--kind rating=ordinal", {"wait rating", "rating tip"}, "from 1 to 5"),
        ("survey_weights", "--weights weight", {"income spending"}, "count as 464 equal ones"),
        ("slope_by_group", "--condition group", {"dose response"}, "0.83 in north, -0.85 in south"),
        ("missing_codes", "--missing sleep=99", {"sleep glucose"}, "No check speaks"),
        ("layers", "--prior {}/layers_prior.yaml", {f"gene_{k} prot_{k}" for k in "abc"}, "prior"),
        ("narrow_cause", "", {"sodium event"}, "1% more sodium gives 18 to 23 percentage points"),
        (
            "zero_in_one_arm",
            "",
            {"treated colonies"},
            "no upper bound. Its mean goes from 0 there to 8.1",
        ),
        ("hurdle_spread", "", {"treated spending"}, "210% to 260% more spending"),
    ],
)
def test_the_shared_study_tables(run, shared, tmp_path, name, advice, edges, words):
    folder = shared / "cases/open"
    if advice and "{" not in advice:
        assert advice in run(f"fit {folder / name}.csv")[1]
    assert run(f"fit {folder / name}.csv {advice.format(folder)} --out fit")[0] is not None
    found = pd.read_csv("fit/edges.csv")
    assert len(found) == len(edges)
    for own in found.itertuples():
        # The survey's noise is Gaussian, which leaves its one direction open.
        either = name == "survey_weights" and not own.decided
        assert f"{own.cause} {own.effect}" in edges or (
            either and f"{own.effect} {own.cause}" in edges
        )
    assert words in (tmp_path / "fit/report.html").read_text()


def test_dagitty_keeps_each_backslash(run, shared, tmp_path):
    run(f"fit {shared}/cases/open/backslash_names.csv --out fit")
    assert '"in\\out" -> "b"' in (tmp_path / "fit/graph.dagitty.txt").read_text()
