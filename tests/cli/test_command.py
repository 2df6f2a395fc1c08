import io
import json
import re
import subprocess
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from hmrs import RefinedHMRS, simulate, simulation
from hmrs._escaping import for_latex, for_markdown
from hmrs._reporting.drawing import render, to_dot
from hmrs._reporting.excerpt import drawable_part
from hmrs._reporting.exhibits import Table
from hmrs._reporting.exports import to_graphml, to_network
from hmrs.cli import main
from hmrs.cli._arguments import PROTOCOLS
from hmrs.cli._targets import read_targets

HOSTILE = [
    'say "hi"',
    "<script>x()</script>",
    "$a_b$ \\N",
    "=1+1",
    "收入 Ω",
    "<b>&amp;</b>",
    "end\\",
]


@pytest.fixture
def hmrs(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", "--out", "sim", "-p", "6", "--seed", "1"]) == 0

    def run(*arguments, status=0):
        capsys.readouterr()
        assert main([*arguments]) == status
        return capsys.readouterr()

    return run


def pairs(source):
    edges = pd.read_csv(io.StringIO(source) if "\n" in source else source)
    return set(zip(edges.cause, edges.effect, strict=True))


def test_fit_prints_the_librarys_edges(hmrs):
    out, err = hmrs("fit", "sim/data.csv")
    data = simulate(6, 2, 500, 1)
    expected = RefinedHMRS().fit(pd.DataFrame(data.X).add_prefix("x")).edges_
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), expected)
    assert pairs(out) <= pairs("sim/true_edges.csv")
    assert len(pairs("sim/true_edges.csv")) == np.count_nonzero(data.adjacency)
    assert "AdaptiveHMRS found" in err
    assert "RefinedHMRS found" in hmrs("fit", "sim/data.csv", "--link", "auto").err
    assert "semi-log" in err
    assert "warning" not in err


def test_warnings_and_a_bad_verdict_reach_standard_error(hmrs):
    out, err = hmrs("fit", "sim/data.csv", "--method", "hmrs", "--threshold", "9")
    assert out == "cause,effect,weight\n"
    assert "removed every non-zero coefficient" in err
    assert "do not fit" in err


def test_a_prior_file_is_obeyed(hmrs, tmp_path):
    cause, effect = min(pairs(hmrs("fit", "sim/data.csv").out))
    (tmp_path / "prior.yaml").write_text(f"forbidden: [[{cause}, {effect}]]\nrequired:\n- x5 -> x4")
    for method in ("hmrs", "hmrs_refined", "hmrs_adaptive"):
        edges = pairs(hmrs("fit", "sim/data.csv", "--prior", "prior.yaml", "--method", method).out)
        assert (cause, effect) not in edges
        assert ("x5", "x4") in edges


@pytest.mark.parametrize(
    ("prior", "flags", "message"),
    [
        ("forbiden: []", [], "Did you mean 'forbidden'"),
        ("required: [[x0, x1]]\nrequired: []", [], "stands twice"),
        ("required: [[x0, x1]", [], "not valid YAML"),
        ("required: [x0 -> x1, x1 -> x0]", [], "cycle"),
        ("required: [x0 -> x1]", ["--exclude", "x0"], "'x0', which is left out"),
        ("tiers: []", ["--threshold", "0"], "Add --method hmrs"),
        ("tiers: []", ["--columns", "x1", "y2"], "no column 'y2'"),
        ("tiers: []", ["--out", "prior.yaml"], "is a file"),
        ("tiers: []", ["--link", "auto", "--size", "x1"], "--size needs the default method"),
        ("tiers: []", ["--link", "auto", "--method", "hmrs_adaptive"], "chooses its own forms"),
        ("tiers: []", ["--targets", "prior.yaml"], "Add --condition"),
        ("tiers: []", ["--kind", "y1=count"], "--kind: there is no column 'y1'"),
        ("tiers: []", ["--kind", "x*=count"], "whole numbers"),
        ("tiers: []", ["--kind", "x1=signed", "--exclude", "x1"], "'x1', which is left out"),
        ("tiers: []", ["--effects-of", "x1"], "Add --out"),
        ("tiers: []", ["--effects-of", "y1", "--out", "o"], "no variable 'y1'"),
    ],
)
def test_bad_requests_end_in_a_message(hmrs, tmp_path, prior, flags, message):
    (tmp_path / "prior.yaml").write_text(prior)
    out, err = hmrs("fit", "sim/data.csv", "--prior", "prior.yaml", *flags, status=2)
    assert not out
    assert message in err


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.links = set(), set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.texts.add(data)


def test_hostile_names_stay_text_in_every_output(hmrs, tmp_path):
    X = simulate(7, 3, 300, 2).X
    pd.DataFrame(X, columns=HOSTILE).assign(**{"<i>note": "x"}).to_csv("names.csv", index=False)
    out, _ = hmrs("fit", "names.csv", "--out", "out", "--bootstrap", "3", "--jobs", "1")
    folder = tmp_path / "out"
    in_sheets = [f"'{name}" if name.startswith("=") else name for name in HOSTILE]
    for source in (out, "out/edges.csv", "out/bootstrap.csv", "out/effects.csv"):
        assert "'=1+1" in {name for pair in pairs(source) for name in pair} <= set(in_sheets)
    adjacency = pd.read_csv(folder / "adjacency.csv", index_col=0)
    assert list(adjacency) == list(adjacency.index) == in_sheets
    np.testing.assert_allclose(adjacency, RefinedHMRS().fit(X).adjacency_)
    network = nx.read_graphml(folder / "graph.graphml")
    np.testing.assert_allclose(nx.to_numpy_array(network, HOSTILE), adjacency)
    drawn = ElementTree.parse(folder / "graph.svg").iter("{http://www.w3.org/2000/svg}text")
    assert sorted(label.text for label in drawn) == sorted(HOSTILE)
    assert (folder / "graph.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads((folder / "fit.json").read_text())["columns"] == HOSTILE
    page = Page((folder / "report.html").read_text(encoding="utf-8"))
    assert {*HOSTILE, "<i>note"} <= page.texts
    assert not page.tags & {"script", "i"}
    assert [link[:11] for link in page.links] == ["data:image/"] * 4
    for other in (nx.read_gml(folder / "graph.gml"), _read_dagitty(folder / "graph.dagitty.txt")):
        assert (list(other), set(other.edges)) == (HOSTILE, set(network.edges))


def _read_dagitty(path):
    first, *statements, last = path.read_text(encoding="utf-8").splitlines()
    assert (first, last) == ("dag {", "}")
    graph = nx.DiGraph()
    for statement in statements:
        nx.add_path(
            graph, [name[1:-1].replace('\\"', '"').rstrip() for name in statement.split(" -> ")]
        )
    return graph


def test_a_long_latex_table_is_split_whole_and_not_numbered_twice():
    latex = Table("t", "Table 1: Scores", pd.DataFrame({"row": range(100)})).latex()
    assert re.findall(r"caption{(.*)}", latex) == ["Scores.", *["Scores, continued."] * 2]
    assert re.findall(r"^\d+", latex, re.M) == [str(row) for row in range(100)]


def test_latex_and_markdown_keep_text_as_text():
    assert for_latex("a_b $5 \\x 10%") == r"a\_b \$5 \textbackslash{}x 10\%"
    assert for_markdown("a|b <i> _c_ d_e") == r"a\|b \<i\> \_c\_ d_e"


def test_out_replaces_its_own_files_and_no_others(hmrs, tmp_path):
    hmrs("fit", "sim/data.csv", "--out", "out", "--bootstrap", "2", "--link", "auto", "--jobs", "1")
    table = pd.read_csv("sim/data.csv")[["x0", "x1"]]
    table.loc[3, "x1"] = 9999
    table.to_csv("wild.csv", index=False)
    err = hmrs("fit", "wild.csv", "--out", "out", "--link", "auto").err
    assert "line 5, column 'x1' (9999)" in err
    assert "warning" not in err
    assert pd.read_csv("out/outliers.csv").values.tolist() == [["line 5, column 'x1'", "x1", 9999]]
    assert not (tmp_path / "out" / "bootstrap.csv").exists()
    (tmp_path / "edges.csv").write_text("mine")
    assert "did not write it" in hmrs("fit", "sim/data.csv", "--out", ".", status=2).err
    assert (tmp_path / "edges.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("code", "heavy"),
    [
        ("import hmrs.cli; hmrs.cli.main(['fit', '--help'])", "numpy pandas scipy sklearn"),
        ("from hmrs import *", "snakemake hydra causallearn lingam matplotlib hmrs.workflow"),
    ],
)
def test_nothing_is_loaded_before_it_is_needed(code, heavy):
    loaded = f"set({heavy.split()}) & set(sys.modules)"
    check = f"import atexit, sys; atexit.register(lambda: print({loaded}))"
    result = subprocess.run(
        [sys.executable, "-c", f"{check}\n{code}"], capture_output=True, check=True
    )
    assert result.stdout.endswith(b"set()\n")


def test_a_file_of_the_users_in_an_older_folder_is_kept(hmrs, tmp_path):
    (tmp_path / "fit.json").write_text('{"format_version": 1}')
    (tmp_path / "effects.csv").write_text("mine")
    assert "effects.csv exists" in hmrs("fit", "sim/data.csv", "--out", ".", status=2).err


def test_graphml_follows_its_schema_and_undecided_edges_have_no_arrowhead():
    edges = pd.DataFrame(
        [("a", "b", 1.0, np.inf, True), ("b", "c", 1.0, np.nan, False)],
        columns=["cause", "effect", "weight", "margin", "decided"],
    )
    text = to_graphml(to_network(list("abc"), edges, link=None)).decode()
    assert re.findall(r">(.*)</data>", text)[3:] == ["1.0", "INF", "true", "1.0", "false"]
    assert nx.parse_graphml(text).edges["a", "b"] == {"weight": 1, "margin": np.inf, "decided": 1}
    assert render(to_dot(list("abc"), edges))["svg"].count(b'<polygon fill="#0072b2"') == 1


def test_a_large_graph_is_drawn_in_part():
    names = [f"x{j}" for j in range(400)]
    edges = pd.DataFrame({"cause": [names[j // 3] for j in range(1, 400)], "effect": names[1:]})
    nodes, drawn, remark = drawable_part(names, edges)
    assert (len(nodes), len(drawn)) == (40, 39)
    assert "40 of its 400" in remark


def test_simulate_offers_every_protocol():
    assert set(PROTOCOLS) == set(simulation.PROTOCOLS)


def test_an_experiment_goes_from_its_files_to_every_output(hmrs, tmp_path):
    hmrs("simulate", "--out", "lab", "-p", "5", "-n", "600", "--protocol", "interventions")
    flags = "--condition condition --targets lab/targets.csv --bootstrap 2 --jobs 1 --out out"
    out, _ = hmrs("fit", "lab/data.csv", *flags.split())
    assert out.startswith("cause,effect,weight,frequency,reverse_frequency\n")
    assert pairs(out) == pairs("lab/true_edges.csv")
    assert list(pd.read_csv("out/edges.csv"))[3:] == [
        *("margin", "decided", "frequency", "reverse_frequency", "support", "agreement"),
        *("cause_scale", "effect_scale", "weight_low", "weight_high", "lag", "evidence"),
    ]
    record = json.loads((tmp_path / "out/fit.json").read_text())
    assert record["options"]["targets"]["c1"] == read_targets(tmp_path / "lab/targets.csv")["c1"]
    assert {file.name for file in (tmp_path / "out").iterdir()} == {*record["files"], "fit.json"}
    texts = Page((tmp_path / "out/report.html").read_text(encoding="utf-8")).texts
    assert {"Experiments explained", "positive"} <= texts
    assert "shifts.csv" in record["files"]


@pytest.mark.parametrize(
    "text",
    [
        "condition,target\nno,\n1,'=a\n\n1,b c\n",
        "\ufeffCondition; Target\r\nno\r\n1;=a\r\n1; b c",
        "no:\n1: [=a]\n1: b c",
    ],
)
def test_targets_are_read_from_csv_or_yaml(tmp_path, text):
    (tmp_path / "targets").write_text(text, encoding="utf-8")
    assert read_targets(tmp_path / "targets") == {"no": [], "1": ["=a", "b c"]}


@pytest.mark.parametrize("text", ["", "drug,akt", "condition,target\nx,a,b", "a: {b: c}", "a: ["])
def test_other_targets_files_are_refused(tmp_path, text):
    (tmp_path / "targets").write_text(text)
    with pytest.raises(ValueError, match="header condition,target"):
        read_targets(tmp_path / "targets")
