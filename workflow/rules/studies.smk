rule check_theory:
    """Measure the moment ratios of Propositions 1 and 2 on samples of n rows."""
    output:
        ratios=run.path("jobs/theory/n{n}.json"),
    log:
        run.path("logs/check_theory/n{n}.log"),
    priority: run.largest_first
    resources:
        mem_mb=run.memory_mb,
        runtime=run.minutes,
    params:
        step=run.step,
    shell:
        "{params.step:q} check_theory {output.ratios:q} >{log:q} 2>&1"


rule analyse_financial:
    """Fit, resample and diagnose one estimator on the companies' accounts."""
    input:
        accounts=run.study_files,
    output:
        analysis=run.path("jobs/financial/{estimator}.json"),
    log:
        run.path("logs/analyse_financial/{estimator}.log"),
    threads: run.threads
    resources:
        mem_mb=run.memory_mb,
        runtime=run.minutes,
    params:
        step=run.step,
    shell:
        "{params.step:q} analyse_financial {output.analysis:q} >{log:q} 2>&1"


rule measure_cases:
    """Take one table's measure on a block of its cases and seeds."""
    output:
        figures=run.path("jobs/cases/{table}/block{block}.json"),
    log:
        run.path("logs/measure_cases/{table}-block{block}.log"),
    resources:
        mem_mb=run.memory_mb,
        runtime=run.minutes,
    params:
        step=run.step,
    shell:
        "{params.step:q} measure_cases {output.figures:q} >{log:q} 2>&1"
