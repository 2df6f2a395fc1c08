name: stress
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
  seeds: 30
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
limits: {seconds: 300.0, memory_mb: 4096, threads: 1}
compare_with: hmrs_refined
paper_tables: false
figures: [overview, methods, against_p, against_n, ranks, graphs]
bootstrap: 100
case_tables:
  coarse:
    measure: hmrs.workflow.studies.cases.stress.coarse_values
    title: F1 on coarse values
    heading: Each column is
    note: Under the paper's protocol, at p=20, d=2 and n=500.
    seeds: null
    cases:
      as drawn:
        data: {p: 20, n: 500}
      rounded to about eight values:
        data: {p: 20, n: 500, flaw: rounded}
      floored at its lowest fifth:
        data: {p: 20, n: 500, flaw: floored}
  no_edges:
    measure: hmrs.workflow.studies.cases.stress.false_edges
    title: Edges among independent columns
    heading: Columns
    note: 20 columns of 1,000 rows, fitted by AdaptiveHMRS unless named. A row's regimes
      take turns.
    seeds: 60
    cases:
      paper, RefinedHMRS:
        data: {p: 20, d: 0}
        refined: true
      paper:
        data: {p: 20, d: 0}
      counts, hurdle and censored, shuffled:
        data:
          protocol: [counts, hurdle, censored]
          p: 20
          flaw: shuffled
      study, shuffled:
        data: {protocol: study, p: 20, flaw: shuffled}
  hidden:
    measure: hmrs.workflow.studies.cases.stress.hidden_causes
    title: AdaptiveHMRS under hidden causes and other troubles
    heading: Table
    note: At p=12, d=2 and n=1,000, unless named.
    seeds: null
    cases:
      shares, p=20, with one left out:
        data: {protocol: shares, p: 20, flaw: last_left_out}
      batches under a size:
        data: {protocol: batches, flaw: size}
      saturating under a size:
        data: {protocol: saturating, flaw: size}
      hurdle under a size:
        data: {protocol: hurdle, flaw: size}
      hubs, p=20, with nothing hidden:
        data:
          protocol: {graph: hubs}
          p: 20
  series:
    measure: hmrs.workflow.studies.cases.stress.flawed_series
    title: AdaptiveHMRS on flawed series
    heading: Series
    note: The regime is lagged unless named, at p=12, d=2 and n=1,000.
    seeds: null
    cases:
      a fifth of the rows lost:
        data: {protocol: lagged, flaw: rows_lost}
      a tenth of the cells missing:
        data: {protocol: lagged, flaw: gaps}
      one cell in 500 mistyped:
        data: {protocol: lagged, flaw: mistyped}
      under a hidden size:
        data: {protocol: lagged, flaw: size}
      panel, recorded as counts:
        data: {protocol: panel, flaw: counted}
  screens:
    measure: hmrs.workflow.studies.cases.stress.single_cell_screen
    title: AdaptiveHMRS on single-cell screens
    heading: Screen
    note: About 3 counts of each of 20 genes in 8,000 cells, with sizes, three batches
      and two hidden states. Every gene is a target, unless named.
    seeds: 12
    cases:
      plain:
        cells: {}
      a fifth of the counts:
        cells: {depth: 0.2}
      30% of cells escape their guide:
        cells: {escape: 0.3}
      30% of targets keep their expression:
        cells: {silent: 0.3}
      10 more targets, not measured:
        cells: {unmeasured: 10}
      pairs of targets too:
        cells: {pairs: true}
      no controls:
        cells: {controls: false}
      half of the genes are targets:
        cells: {targeted: 0.5}
      no true edges:
        cells: {strength: 0}
  weak_screens:
    measure: hmrs.workflow.studies.cases.stress.weak_screen
    title: Weak screens
    heading: Weights
    note: 60 targets with 100 cells each, of which 30% escape. There are no controls,
      and only log(1 + normalised count) is given.
    seeds: 12
    cases:
      whole: {strength: 1}
      halved: {strength: 0.5}
      none: {strength: 0}
