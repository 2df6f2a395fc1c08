"""The report's means and sentences, on graphs whose scores are known."""

from pathlib import Path

import numpy as np
import pytest
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.planning.plan import Cell, Method, Plan
from hmrs.workflow.report.collect import collect
from hmrs.workflow.report.standings import standings
from hmrs.workflow.scoring.scores import describe_data, score_graph
from hmrs.workflow.studies.benchmark.report import benchmark_content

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
    table = standings(results).set_index(["data", "method"])
    assert table.f1.to_dict() == pytest.approx(
        {
            ("development tables", "hmrs"): 0.5,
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
