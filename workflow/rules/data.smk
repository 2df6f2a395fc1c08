rule simulate_data:
    """Draw a block of data sets, each with its true graph."""
    output:
        data=run.path("jobs/data/simulated/p{p}-n{n}/block{block}.json"),
    log:
        run.path("logs/simulate_data/p{p}-n{n}-block{block}.log"),
    priority: run.FIRST
    resources:
        mem_mb=run.memory_mb,
        runtime=run.minutes,
    params:
        step=run.step,
    shell:
        "{params.step:q} simulate_data {output.data:q} >{log:q} 2>&1"


rule load_table:
    """Read the real tables and their known graphs. Here p and n are the largest of any table."""
    input:
        files=run.table_files,
    output:
        data=run.path("jobs/data/real/p{p}-n{n}/block{block}.json"),
    log:
        run.path("logs/load_table/p{p}-n{n}-block{block}.log"),
    priority: run.FIRST
    resources:
        mem_mb=run.memory_mb,
        runtime=run.minutes,
    params:
        step=run.step,
    shell:
        "{params.step:q} load_table {output.data:q} >{log:q} 2>&1"
