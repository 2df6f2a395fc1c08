# Every key and its default. An experiment, then the command line, overrides them.
# docs/configuration.md explains each one.
defaults:
  - _self_
  - every_method
  - protocol: paper
  - experiment: paper
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

name: custom
study: benchmark
out: results/${name}

grid:
  protocols: null
  p: [20]
  d: [2]
  n: [500]
  seeds: 20
  first_seed: 0
more_grids: []
datasets: {}
roles: [simulated, development, test, own]
subsamples: 0
most_rows: null
skip_missing: false
data_dir: null
download: false

methods: [hmrs, hmrs_refined]
only_method: null
only_on: {}
largest_p: {}
sweep: []
metric: {}
metrics: []
score: f1
replay: null
merge: []
tuning:
  methods: [hmrs]
  seeds: 5
limits:
  seconds: 300
  memory_mb: 4096
  threads: 1

compare_with: hmrs_refined
paper_tables: false
figures: [overview, methods, against_p, against_n, ranks, graphs]
bootstrap: 100
case_tables: {}

cores: null
block: 10
job_minutes: 720
dry_run: false
profile: null
snakemake_args: []

hydra:
  # The workflow keeps its own records, so Hydra writes nothing.
  output_subdir: null
  run:
    dir: .
  sweep:
    dir: ${oc.env:HMRS_HYDRA_SCRATCH,.}
    subdir: .
  help:
    template: |
      hmrs-bench runs an experiment and writes its tables, figures and report.html.

        hmrs-bench experiment=smoke
        hmrs-bench grid.p=[10,20] grid.seeds=5 methods=[hmrs,pc] cores=2 out=DIR
        hmrs-bench --multirun protocol=paper,released
        hmrs-bench methods=[hmrs,path/to/my_method.yaml]
        hmrs-bench protocol=[my_data.yaml] metrics=[my_metric.yaml]
        hmrs-bench replay=DIR            run a stored run again
        hmrs-bench merge=[DIR,DIR]       report runs and references together
        hmrs-bench experiment=real data_dir=DIR
        hmrs-bench dry_run=true          count the jobs, and run none
        hmrs-bench --cfg job --resolve   show every key and its value

      experiment=NAME
      ${choices:experiment}

      protocol=[NAME,NAME]
      ${choices:protocol}

      methods=[NAME,NAME]
      ${choices:method}
