name: checks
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
  seeds: 50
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
  one_link:
    measure: hmrs.workflow.studies.cases.checks.one_link
    title: Checks and directions under one link
    heading: Table
    note: At p=20, d=2 and n=500. The directions are those of the true pairs that
      RefinedHMRS finds.
    seeds: null
    cases:
      paper:
        data: {p: 20, n: 500}
      paper, rounded:
        data: {p: 20, n: 500, flaw: rounded}
      paper, floored:
        data: {p: 20, n: 500, flaw: floored}
      Gaussian, unequal scales:
        data:
          p: 20
          n: 500
          protocol:
            noise: gaussian
            noise_scale: [0.3, 1.3]
      Student t(4), unequal scales:
        data:
          p: 20
          n: 500
          protocol:
            noise: student
            noise_scale: [0.3, 1.3]
      log-log, Gaussian:
        data:
          p: 20
          n: 500
          protocol:
            noise: gaussian
            noise_scale: [0.3, 1.3]
            link: loglog
            weight_size: [0.3, 1]
  adaptive:
    measure: hmrs.workflow.studies.cases.checks.adaptive
    title: Checks and directions of AdaptiveHMRS
    heading: Regimes
    note: At p=12, d=2 and n=1,000. A row's regimes take turns. The directions are
      those of the true pairs that are found.
    seeds: 84
    cases:
      paper:
        data: {}
      forms:
        data:
          protocol: [saturating, additive, spreading, mixed]
      measurements:
        data:
          protocol: [counts, hurdle, censored, missing, outliers, batches, interventions]
  support:
    measure: hmrs.workflow.studies.cases.checks.simulated_support
    title: Edges that join a true pair, by their support
    heading: Regimes
    note: At p=12, d=2 and n=1,000. A row's regimes take turns.
    seeds: 84
    cases:
      paper:
        data: {}
      forms:
        data:
          protocol: [saturating, additive, spreading, mixed]
      measurements:
        data:
          protocol: [counts, hurdle, censored, missing, outliers, batches, interventions]
  slopes:
    measure: hmrs.workflow.studies.cases.checks.varying_slope
    title: Slopes that differ between batches
    heading: Truth
    note: Six batches, at p=10, d=2 and n=1,000.
    seeds: null
    cases:
      no slope differs: {reversed_in_one: false}
      one is reversed in one batch: {reversed_in_one: true}
