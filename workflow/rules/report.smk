rule write_report:
    """Draft the scores, tables, figures and report, while the earlier ones stay in place."""
    input:
        scores=run.inputs_of("write_report", made_by="score_graphs"),
        merged=run.inputs_of("write_report", made_by="merge_runs"),
        ratios=run.inputs_of("write_report", made_by="check_theory"),
        analyses=run.inputs_of("write_report", made_by="analyse_financial"),
        figures=run.inputs_of("write_report", made_by="measure_cases"),
    output:
        draft=temp(directory(run.path("jobs/draft"))),
    log:
        run.path("logs/write_report.log"),
    resources:
        mem_mb=run.memory_mb,
        runtime=run.minutes,
    params:
        step=run.step,
    shell:
        "{params.step:q} write_report {output.draft:q} >{log:q} 2>&1"


rule publish:
    """Replace all of the earlier results at once, so that old and new never mix."""
    input:
        draft=rules.write_report.output.draft,
    output:
        scores=run.path("scores.csv"),
        fits=run.path("fits.csv"),
        tables=expand(
            run.path("tables/{table}.{format}"),
            table=run.tables,
            format=["csv", "md", "tex"],
        ),
        report=run.path("report.html"),
        configuration=run.path("config.yaml"),
        versions=run.path("versions.txt"),
    log:
        run.path("logs/publish.log"),
    localrule: True
    params:
        step=run.step,
    shell:
        "{params.step:q} publish {output.report:q} >{log:q} 2>&1"
