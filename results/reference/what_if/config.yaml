name: what_if
study: cases
protocol:
  paper:
    noise: uniform
    noise_scale: [1.0, 1.0]
    link: semilog
    weight_size: [0.0, 0.3]
    graph: uniform
    unit_decades: 0.0
    hidden_share: 0.0
    measurement_error: 0.0
grid:
  protocols: null
  p: [20]
  d: [2]
  n: [500]
  seeds: 60
  first_seed: 8000
more_grids: []
datasets: {}
roles: [simulated, development, test, own]
subsamples: 0
data_dir: null
download: false
method: {}
methods: [hmrs, hmrs_refined]
only_method: null
only_on: {}
largest_p: {}
sweep: []
tuning:
  methods: [hmrs]
  seeds: 5
limits: {seconds: 300.0, memory_mb: 4096, threads: 1}
compare_with: hmrs_refined
paper_tables: false
figures: [overview, methods, against_p, against_n, graphs]
bootstrap: 100
case_tables:
  what_if:
    measure: hmrs.workflow.studies.cases.intervals.what_if
    title: What-if answers against the simulator
    heading: Regime
    note: The variable with the most descendants is set to its upper quartile, and
      their means are compared. At p=6, d=2 and n=2,000, on the learnt graph, whether
      right or wrong.
    seeds: null
    cases:
      loglog:
        protocol:
          noise_scale: [0.3, 1.3]
          link: loglog
          weight_size: [0.3, 1]
      saturating: {protocol: saturating}
      counts: {protocol: counts}
      hurdle: {protocol: hurdle}
