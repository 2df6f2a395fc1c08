# Draw a block of data sets. The other rules take their command and resources from this one.
rule simulate_data:
    input:
        needs=launch.needs,
    output:
        receipt="jobs/simulate_data/{job}.done",
    log:
        "logs/simulate_data/{job}.log",
    priority: launch.priority
    threads: launch.threads
    resources:
        mem_mb=launch.memory_mb,
        runtime=launch.minutes,
    params:
        python=launch.python,
    shell:
        "{params.python:q} -m hmrs.workflow.steps {wildcards.job} >{log} 2>&1"


# Read a real table and its known graph.
use rule simulate_data as load_table with:
    output:
        receipt="jobs/load_table/{job}.done",
    log:
        "logs/load_table/{job}.log",


# Choose a method's settings for each cell, on seeds that are never reported.
use rule simulate_data as tune_method with:
    output:
        receipt="jobs/tune_method/{job}.done",
    log:
        "logs/tune_method/{job}.log",


# Fit one method to a block of data sets, under the limits of time and memory.
use rule simulate_data as fit_method with:
    output:
        receipt="jobs/fit_method/{job}.done",
    log:
        "logs/fit_method/{job}.log",


# Score the graphs of a block against the truth.
use rule simulate_data as score_graphs with:
    output:
        receipt="jobs/score_graphs/{job}.done",
    log:
        "logs/score_graphs/{job}.log",
