rule tune_method:
    """Choose a method's settings for each cell, on seeds that are never reported."""
    output:
        settings=run.path("jobs/settings/{method}/p{p}-n{n}.json"),
    log:
        run.path("logs/tune_method/{method}-p{p}-n{n}.log"),
    priority: run.FIRST
    threads: run.threads
    resources:
        mem_mb=run.memory_mb,
        runtime=run.minutes,
    params:
        step=run.step,
    shell:
        "{params.step:q} tune_method {output.settings:q} >{log:q} 2>&1"


rule fit_method:
    """Fit one method to a block of data sets, under the limits of time and memory."""
    input:
        data=run.path("jobs/data/{source}/p{p}-n{n}/block{block}.json"),
        settings=run.inputs_of("fit_method", made_by="tune_method"),
    output:
        graphs=run.path("jobs/graphs/{method}/{source}/p{p}-n{n}/block{block}.json"),
    log:
        run.path("logs/fit_method/{method}-{source}-p{p}-n{n}-block{block}.log"),
    priority: run.largest_first
    threads: run.threads
    resources:
        mem_mb=run.memory_mb,
        runtime=run.minutes,
    params:
        step=run.step,
    shell:
        "{params.step:q} fit_method {output.graphs:q} >{log:q} 2>&1"


rule score_graphs:
    """Score every method's graphs of a block against the true graphs."""
    input:
        data=run.path("jobs/data/{source}/p{p}-n{n}/block{block}.json"),
        graphs=run.inputs_of("score_graphs", made_by="fit_method"),
    output:
        scores=run.path("jobs/scores/{source}/p{p}-n{n}/block{block}.json"),
    log:
        run.path("logs/score_graphs/{source}-p{p}-n{n}-block{block}.log"),
    resources:
        mem_mb=run.memory_mb,
        runtime=run.minutes,
    params:
        step=run.step,
    shell:
        "{params.step:q} score_graphs {output.scores:q} >{log:q} 2>&1"


rule merge_runs:
    """Take in the rows of other runs, once it is certain that their data are the same."""
    input:
        simulated=run.inputs_of("merge_runs", made_by="simulate_data"),
        real=run.inputs_of("merge_runs", made_by="load_table"),
    output:
        rows=run.path("jobs/merged.json"),
    log:
        run.path("logs/merge_runs.log"),
    priority: run.FIRST
    resources:
        mem_mb=run.memory_mb,
        runtime=run.minutes,
    params:
        step=run.step,
    shell:
        "{params.step:q} merge_runs {output.rows:q} >{log:q} 2>&1"
