"""The report's means and sentences, on graphs whose scores are known."""

from pathlib import Path

import numpy as np
import pytest
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.planning.plan import Cell, Method, OutsideMetric, Plan
from hmrs.workflow.report.collect import collect
from hmrs.workflow.report.leaderboard import leaderboard
from hmrs.workflow.report.metrics import chosen_score
from hmrs.workflow.report.ranks import groups_of_blocks
from hmrs.workflow.report.run_tables import method_table
from hmrs.workflow.scoring.scores import describe_data, score_graph
from hmrs.workflow.studies.benchmark.report import benchmark_content, pictures

from hmrs import metrics, simulate
from hmrs._storage.files import write_record
from hmrs._storage.records import encode_graph, write_dataset
from hmrs.simulation import simulate_released_draws


@pytest.fixture
def results_of(tmp_path, monkeypatch):
    """Store what `answer(fit, truth)` returns as each fit's graph, or None as a failure."""
    monkeypatch.chdir(tmp_path)

    def run(cells, methods, answer, *overrides):
        config = compose_config(["figures=[]", "compare_with=hmrs", *overrides]).model_dump()
        plan = Plan(config, cells, methods, {"score": ""})
        for fit in plan.all_fits():
            draw = simulate_released_draws if fit.cell.kind == "seed42" else simulate
            data = draw(fit.cell.p, fit.cell.d, fit.cell.n, fit.seed)
            graph = answer(fit, data.adjacency != 0)
            record = {"status": "error", "reason": "It broke.", "settings": {}}
            if graph is not None:
                record |= {"status": "ok", "reason": "", "order": None, **encode_graph(graph)}
                record["decided"] = np.argwhere(graph).tolist()
            write_dataset(Path(fit.cell.data_file(fit.seed)), data)
            write_record(Path(fit.graph_file), record | {"prepared": fit.method.variants})
            scores = score_graph(data.adjacency, record) | describe_data(data)
            write_record(Path(fit.score_file), scores)
        return collect(plan)

    return run


def method(name, **options):
    return Method(name, name, {}, {}, "", name.upper(), "#000000", **options)


def real(name, role, counts_as):
    source = {"role": role, "counts_as": counts_as, "notices": [], "credit": ""}
    return Cell("real", name, 8, 2, 21, [0, 1, 2], {}, "", source)


def test_real_tables_are_averaged_by_role_with_a_family_as_one(results_of):
    cells = [real("river", "development", "river"), real("storm", "test", "storm")]
    cells += [real(f"gene{k}", "development", "genes") for k in range(3)]
    cells += [real("treated", "development", "")]

    def answer(fit, truth):
        right = fit.cell.protocol == "river" and fit.seed < 2
        return truth if right or fit.method.name == "gies" else truth.T

    methods = [method("hmrs", variants=["pooled"]), method("gies", only_on=["treated", "river"])]
    results = results_of(cells, methods, answer, "subsamples=2")
    assert (len(results.rows), set(results.subsamples.n)) == (8, {11})
    table = leaderboard(results).set_index(["data", "method"])
    assert table.f1.to_dict() == pytest.approx(
        {
            ("development tables", "hmrs"): 0.5,
            ("development tables that all methods share", "hmrs"): 1,
            ("development tables that all methods share", "gies"): 1,
            ("test tables", "hmrs"): 0,
            ("table treated", "hmrs"): 0,
            ("table treated", "gies"): 1,
        }
    )
    development = table.loc["development tables", "hmrs"]
    assert development.f1_spread == pytest.approx(np.std([0.5, 0], ddof=1))
    assert development.decided_right_share == development.direction_share == pytest.approx(0.5)

    content = benchmark_content(results)
    tables = {table.name: table for table in content.tables}
    assert tables["f1"].rows[0] == ["river (development)", "1.00 ± 0.71", "1.00 ± 0.00"]
    assert tables["f1"].rows[1] == ["storm (test)", "0.00 ± 0.00", "not run"]
    assert tables["preparation"].rows[0] == ["river", "pooled", "hmrs"]
    assert "HMRS loses in F1 on treated (development), by 1.00 to GIES." in content.findings


def test_the_papers_tables_show_the_true_cpdag_and_say_why_seed_42_fails(results_of):
    cells = [
        Cell("simulated", "paper", 10, 2, 500, [0, 1, 2], {}, ""),
        Cell("seed42", "seed42", 10, 2, 500, [42], {}, ""),
    ]

    def answer(fit, truth):
        if fit.cell.kind == "simulated":
            return truth if fit.method.name == "hmrs" else metrics.cpdag(truth)

    content = benchmark_content(results_of(cells, [method("hmrs"), method("pc")], answer))
    (table,) = [table for table in content.tables if table.name == "table2"]
    _, flawless, oracle = table.rows
    assert oracle[2] == "True CPDAG (oracle)"
    assert oracle[3:] == flawless[3:]
    assert (1, table.columns.index("Skeleton F1")) in table.bold
    assert 2 not in {row for row, _ in table.bold}
    findings, f1 = " ".join(content.findings), table.numbers.f1[2]
    assert f"best F1 scores are: HMRS 1.00; PC {f1:.2f}." in findings
    assert f"the true CPDAG, scores only {f1:.2f} on the paper protocol" in findings
    assert "2 fits on seed 42 failed at p=10, d=2" in findings
    assert "overflow to infinity in 152 of 500 rows" in findings


def settings(count, seeds=3):
    return [Cell("simulated", "paper", 6 + k, 2, 30, [*range(seeds)], {}, "") for k in range(count)]


def graded(fit, truth):
    """hmrs has the true graph, pc misses an edge, and ges has every edge the wrong way."""
    nearly = truth.copy()
    nearly[tuple(np.argwhere(truth)[0])] = False
    return {"hmrs": truth, "pc": nearly, "ges": truth.T}[fit.method.name]


def with_loss(results):
    """Add a user's metric, for which lower is better, and on which ges does best."""
    results.plan.metrics = [OutsideMetric("loss", "My loss", False, 1)]
    for rows in (results.rows, results.seed42, results.subsamples):
        rows["loss"] = rows.method.map({"hmrs": 30.0, "pc": 20.0, "ges": 10.0}) + rows.seed
    return results


def test_tables_figures_and_findings_follow_a_score_for_which_lower_is_better(results_of, tmp_path):
    methods = [method("hmrs"), method("pc"), method("ges")]
    results = with_loss(results_of(settings(6, seeds=2), methods, graded))
    figures = ["overview", "methods", "against_p", "ranks", "precision_recall", "graphs"]
    results.plan.config |= {"score": "loss", "figures": figures}
    content = benchmark_content(results)
    tables = {table.name: table for table in content.tables}
    assert tables["f1"].title == "Mean My loss"
    assert tables["f1"].rows[0] == ["paper, p=6", "30.5", "20.5", "10.5"]
    assert {column for _, column in tables["f1"].bold} == {3}
    assert [row[1:] for row in tables["ranks"].rows] == [
        ["GES", "1.00"],
        ["PC", "2.00"],
        ["HMRS", "3.00"],
    ]
    assert tables["wins"].rows[0][1:6] == ["PC", "6 settings", "0", "0", "6"]
    findings = " ".join(content.findings)
    assert "the best My loss scores are: GES 10.5; PC 20.5; HMRS 30.5." in findings
    assert "HMRS is clearly behind in 6." in findings
    assert [picture.name for picture in content.pictures] == [
        *("overview", "loss_by_method", "loss_vs_p", "shd_vs_p"),
        *("ranks_simulated", "precision_recall", "graphs"),
    ]
    (overview,) = content.pictures[0].figure.axes
    assert [label.get_text() for label in overview.get_yticklabels()] == ["HMRS", "PC", "GES"]
    for picture in content.pictures:
        assert picture.figure.get_figwidth() in (3.25, 6.5)
        assert picture.figure.get_figheight() <= 8
    content.pictures[0].save(tmp_path)
    pdf = (tmp_path / "overview.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf


def test_merged_rows_without_graphs_or_a_metric_are_reported_and_named(results_of):
    methods = [method("hmrs"), method("pc"), method("ges")]
    results = with_loss(results_of(settings(1), methods, graded))
    only_stored = ["graph_file", "data_file", "warnings", "prepared", "implementation", "loss"]
    results.rows.loc[results.rows.method == "pc", only_stored] = np.nan
    results.plan.config["figures"] = ["precision_recall", "graphs"]
    results.plan.notices = ["The merged runs have different seeds."]
    content = benchmark_content(results)
    assert results.plan.notices[0] in content.findings
    tables = {table.name: table for table in content.tables}
    for name in ("overview", "summary", "table2", "paired"):
        assert tables[name].display["My loss"].tolist().count("n/a") == 1 + (name == "table2")
    assert any("no My loss" in text and "3 of PC" in text for text in content.findings)
    curves, graphs = content.pictures
    assert [text.get_text() for text in curves.figure.legends[0].texts] == ["HMRS", "GES", "Chance"]
    assert curves.figure.axes[0].lines[0].get_ydata().tolist() == [1] * 200
    assert "no curve" in curves.caption
    assert len(graphs.figure.axes) == 3

    results.plan.config["score"] = "loss"
    results.rows[only_stored[:-1]] = np.nan
    content = benchmark_content(results)
    (ranks,) = [table for table in content.tables if table.name == "ranks"]
    assert ranks.numbers.method.tolist() == ["ges", "hmrs"]
    assert ranks.note.endswith("Not ranked, for want of a score on some: PC.")
    assert content.pictures == []


def test_ranks_count_a_source_once_and_keep_roles_and_oracles_apart(results_of):
    cells = [real(f"gene{k}", "development", "genes") for k in range(4)]
    cells += [real(name, "development", name) for name in ("river", "cells")]
    cells += [real("treated", "development", ""), real("storm", "test", "storm")]

    def answer(fit, truth):
        if fit.method.name == "hmrs" and fit.cell.protocol == "river":
            return None
        loses = fit.method.name == ("pc" if "gene" in fit.cell.protocol else "hmrs")
        return truth.T if loses else truth

    methods = [method("hmrs"), method("pc"), method("oracle", oracle=True)]
    results = results_of(cells, methods, answer, "subsamples=2")
    development, test = groups_of_blocks(results, chosen_score(results))
    assert (development.name, test.name) == ("development tables", "test tables")
    assert development.scores.to_dict("index") == {
        "cells": {"hmrs": 0, "pc": 1},
        "genes": {"hmrs": 1, "pc": 0},
        "river": {"hmrs": -np.inf, "pc": 1},
    }


def test_a_figure_of_many_methods_goes_on_to_another_page(results_of):
    methods = [method(f"method{k}") for k in range(9)]
    results = results_of(settings(1, seeds=1), methods, lambda fit, truth: truth)
    first, second = pictures(results, ["graphs"])
    assert (len(first.figure.axes), second.name) == (9, "graphs_page2")
    titles = [panel.get_title().split("\n")[0] for panel in second.figure.axes]
    assert titles == ["True graph", "METHOD8"]


def test_a_program_is_listed_by_its_command(results_of):
    methods = [method("hmrs"), method("pc", command=["Rscript", "my file.R"])]
    table = method_table(results_of(settings(1, seeds=1), methods, graded))
    assert table.display.Class.tolist() == ["hmrs", "Rscript 'my file.R'"]


@pytest.mark.parametrize("shared", [["b"], []])
def test_methods_that_ran_on_different_data_are_compared_where_they_meet(results_of, shared):
    cells = [Cell("simulated", name, 5, 1, 30, [0, 1, 2], {}, "") for name in "abcd"]
    methods = [method("hmrs", only_on=["a", *shared]), method("pc", only_on=["b", "c", "d"])]

    def answer(fit, truth):
        return truth if (fit.method.name, fit.cell.protocol) == ("hmrs", "b") else truth.T

    content = benchmark_content(results_of(cells, methods, answer, "paper_tables=false"))
    tables = {table.name: table.numbers for table in content.tables}
    assert any("are not ranked" in finding for finding in content.findings) == (not shared)
    if shared:
        assert set(tables["overview"].data) == {"simulated data that all methods share"}
        assert tables["overview"].set_index("method").f1.to_dict() == {"hmrs": 1, "pc": 0}
        assert tables["ranks"][["mean_rank", "blocks"]].to_numpy().tolist() == [[1, 3], [2, 3]]
