name: small
study: benchmark
protocol:
  size: {regime: size}
  lagged: {regime: lagged}
  unrelated_series: {regime: unrelated_series}
  study: {regime: study}
grid:
  protocols: [size]
  p: [6, 8, 10]
  d: [2]
  n: [1000]
  seeds: 30
  first_seed: 8000
more_grids:
- protocols: [lagged, unrelated_series]
  p: [12]
  d: [2]
  n: [100]
- protocols: [study]
  p: [12]
  d: [2]
  n: [1000]
datasets: {}
roles: [simulated, development, test, own]
subsamples: 0
most_rows: null
skip_missing: false
data_dir: null
download: false
method:
  hmrs_adaptive:
    _target_: hmrs.AdaptiveHMRS
    feedback: false
    bench:
      label: Adaptive H-MRS
      colour: '#003B64'
      citation: this project
      warm_up: true
      takes: [zeros, signed, gaps, conditions, targets, batches, sizes, time, units,
        kinds]
methods: [hmrs_adaptive]
only_method: null
only_on: {}
largest_p: {}
sweep: []
metric: {}
metrics: []
score: f1
merge: []
tuning:
  methods: []
  seeds: 5
limits: {seconds: 300.0, memory_mb: 4096, threads: 1}
compare_with: hmrs_adaptive
paper_tables: false
figures: []
bootstrap: 100
case_tables: {}
