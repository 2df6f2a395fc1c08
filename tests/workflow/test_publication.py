"""What goes from a report into a paper: figures, LaTeX tables and BibTeX entries."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hmrs.workflow.config.compose import shipped_methods
from hmrs.workflow.planning.plan import Cell, Method, Plan
from hmrs.workflow.report.bibliography import _library, bibliography
from hmrs.workflow.report.plotting import looks
from hmrs.workflow.report.precision_recall import precision_at_recalls
from sklearn.metrics import average_precision_score

from hmrs._reporting.exhibits import Table


def method(name, colour="#000000", **options):
    return Method(name, name, {}, {}, "", name, colour, **options)


def wide_table():
    numbers = {
        f"A long heading {column}": [f"-{column}.{row:03} ± 0.125" for row in range(50)]
        for column in range(14)
    }
    names = {"Method": [f"[my_method] {row} & 5%" for row in range(50)]}
    prose = {"Reason": [f"{row} words that need several lines. " * 5 for row in range(50)]}
    prose["Fits"] = ["20 ok"] * 50
    return Table("wide", "Wide", pd.DataFrame(names | numbers | prose), "A note.", bold={(0, 1)})


def test_every_method_has_a_marker_that_differs_without_colour():
    methods = [method(name, file["bench"]["colour"]) for name, file in shipped_methods().items()]
    methods += [method(f"{base.name}_log", base.colour, variants=["log"]) for base in methods]
    methods += [method(f"pc[alpha={alpha}]") for alpha in range(5)]
    marks = {
        (style["marker"], style["fillstyle"], style["markerfacecolor"] == "white")
        for style in looks(methods).values()
    }
    assert len(marks) == len(methods)


def test_methods_without_a_colour_get_different_ones_and_their_variants_share_them():
    methods = [method("pc", "#CC3311"), method("a"), method("b"), method("c")]
    styles = looks([*methods, method("b_log", variants=["log"])])
    assert len({style["color"] for style in styles.values()}) == 4
    assert styles["pc"]["color"] == "#CC3311"
    assert all(styles["b"][key] == styles["b_log"][key] for key in ("color", "marker"))


@pytest.mark.parametrize("decimals", [0, 1, 9])
def test_the_area_under_a_curve_is_the_average_precision(decimals):
    rng = np.random.default_rng(0)
    pairs = ~np.eye(10, dtype=bool)
    truth = np.zeros((10, 10))
    truth.flat[rng.choice(np.flatnonzero(pairs), 20, replace=False)] = -0.5
    ranking = (rng.normal(size=(10, 10)) - 2 * truth).round(decimals)
    expected = average_precision_score(truth[pairs] != 0, ranking[pairs])
    assert precision_at_recalls(truth, ranking).mean() == pytest.approx(expected)


def test_a_wide_latex_table_is_split_and_keeps_every_cell_beside_its_label():
    latex = wide_table().latex()
    assert "resizebox" not in latex
    assert "hline" not in latex
    assert r"\caption{Wide. A note. Fits: 20 ok in every row.}" in latex
    assert latex.count(r"\toprule") == latex.count(r"\bottomrule") > 2
    for column, row in np.ndindex(14, 50):
        assert re.search(rf"method{{\]}} {row} .*\$-\${column}\.{row:03}\$_{{\\pm0\.125}}", latex)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_wide_latex_table_compiles_within_the_page(tmp_path):
    preamble = r"\documentclass{article}\usepackage{booktabs}\textwidth=6.5in\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{wide_table().latex()}\\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert not re.findall("Overfull|Float too large", (tmp_path / "paper.log").read_text("latin1"))


def test_the_bibliography_cites_each_source_of_the_run_once_and_no_other():
    spirtes = shipped_methods()["pc"]["bench"]["citation"]
    methods = [method("pc", citation=spirtes), method("fci", citation=spirtes), method("empty")]
    methods += [method("mine", citation="Me", bibtex="@article{me2027, title={Mine}}")]
    methods += [method("other", citation="Smith & Sons {2020")]
    source = {"credit": "A survey, 100% open", "family": "wells"}
    cells = [Cell("real", f"well_{k}", 3, 1, 9, [0], {}, "", source) for k in range(2)]
    text = bibliography(Plan({}, cells, methods, {}), [])
    keys = ["hmrs", "spirtes2000causation", "other", "data_wells", "me2027"]
    assert re.findall(r"@\w+{(\w+),", text) == keys
    assert r"note = {Smith \& Sons (2020}" in text
    assert r"note = {A survey, 100\% open}" in text


def test_every_shipped_entry_is_whole_and_is_cited():
    citations = " ".join(file["bench"].get("citation", "") for file in shipped_methods().values())
    assert [phrase for phrase in _library() if phrase not in citations] == ["Demšar, 2006"]
    assert all(entry.count("{") == entry.count("}") for entry in _library().values())
