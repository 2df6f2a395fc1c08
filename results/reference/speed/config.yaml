name: speed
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
  seeds: 3
  first_seed: 8000
more_grids: []
datasets: {}
roles: [simulated, development, test, own]
subsamples: 0
most_rows: null
skip_missing: false
data_dir: null
download: false
method: {}
methods: [hmrs, hmrs_refined]
only_method: null
only_on: {}
largest_p: {}
sweep: []
metric: {}
metrics: []
score: f1
merge: []
tuning:
  methods: [hmrs]
  seeds: 5
limits: {seconds: 300.0, memory_mb: 6144, threads: 1}
compare_with: hmrs_refined
paper_tables: false
figures: [overview, methods, against_p, against_n, ranks, graphs]
bootstrap: 100
case_tables:
  start:
    measure: hmrs.workflow.studies.cases.speed.command
    title: The whole of hmrs fit on 200 rows of four columns
    heading: Fit
    note: ''
    seeds: 5
    cases:
      with a warm cache: {p: 4, n: 200}
      with an empty cache: {p: 4, n: 200, empty_cache: true}
      with its report: {p: 4, n: 200, report: true}
  adaptive:
    measure: hmrs.workflow.studies.cases.speed.beside_refined
    title: AdaptiveHMRS beside RefinedHMRS
    heading: Regime
    note: At p=100, d=2 and n=2,000. RefinedHMRS always gets the paper's protocol.
    seeds: 5
    cases:
      paper:
        data: {p: 100, n: 2000}
      counts:
        data: {p: 100, n: 2000, protocol: counts}
      interventions:
        data: {p: 100, n: 2000, protocol: interventions}
      batches:
        data: {p: 100, n: 2000, protocol: batches}
      missing:
        data: {p: 100, n: 2000, protocol: missing}
      hurdle:
        data: {p: 100, n: 2000, protocol: hurdle}
      censored:
        data: {p: 100, n: 2000, protocol: censored}
  flop:
    measure: hmrs.workflow.studies.cases.speed.beside_flop
    title: RefinedHMRS beside FLOP
    heading: Table
    note: FLOP runs on standardised logs, without restarts.
    seeds: null
    cases:
      p=100, n=1,000:
        data: {p: 100, n: 1000}
      p=300, n=2,000:
        data: {p: 300, n: 2000}
      p=1,000, n=2,000:
        data: {p: 1000, n: 2000}
      p=10, n=1,000,000:
        data: {p: 10, n: 1000000}
      p=50, n=2,000, log-log with d=16:
        data:
          p: 50
          d: 16
          n: 2000
          protocol:
            noise_scale: [0.3, 1.3]
            link: loglog
            weight_size: [0.2, 0.6]
  growth:
    measure: hmrs.workflow.studies.cases.speed.tenfold
    title: Ten times the rows or columns
    heading: Fit
    note: ''
    seeds: null
    cases:
      HMRS, p=100, to n=20,000:
        estimator: hmrs
        data: {p: 100, n: 2000}
        size: n
      RefinedHMRS, p=100, to n=20,000:
        estimator: refined
        data: {p: 100, n: 2000}
        size: n
      AdaptiveHMRS, counts, p=50, to n=20,000:
        estimator: adaptive
        data: {protocol: counts, p: 50, n: 2000}
        size: n
      AdaptiveHMRS, counts, n=2,000, to p=500:
        estimator: adaptive
        data: {protocol: counts, p: 50, n: 2000}
        size: p
      AdaptiveHMRS, lagged, p=12, to n=100,000:
        estimator: adaptive
        data: {protocol: lagged, p: 12, n: 10000}
        size: n
  reading:
    measure: hmrs.workflow.studies.cases.speed.reading
    title: Reading a CSV file
    heading: File
    note: ''
    seeds: 1
    cases:
      2,000 rows of 10,000 columns: {p: 10000, n: 2000}
      1,000,000 rows of 10 columns: {p: 10, n: 1000000}
      60,000 genes in 100 samples, transposed and cut to 100: {p: 60000, n: 100, genes_in_rows: true}
  long_waits: null
