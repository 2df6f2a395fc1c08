name: ablation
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
  parts:
    measure: hmrs.workflow.studies.cases.ablation.parts
    title: F1 of RefinedHMRS, and its change without each part
    heading: Table
    note: At p=20, d=2 and n=500, unless named.
    seeds: 30
    cases:
      paper:
        data: {p: 20, n: 500}
      paper, n=100:
        data: {p: 20, n: 100}
      paper, floored:
        data: {p: 20, n: 500, flaw: floored}
      Gaussian:
        data:
          p: 20
          n: 500
          protocol: {noise: gaussian}
      log-log:
        data:
          p: 20
          n: 500
          protocol:
            noise_scale: [0.3, 1.3]
            link: loglog
            weight_size: [0.3, 1]
      log-log, Laplace, d=8:
        data:
          p: 20
          n: 500
          d: 8
          protocol:
            noise: laplace
            noise_scale: [0.3, 1.3]
            link: loglog
            weight_size: [0.2, 0.6]
  outliers:
    measure: hmrs.workflow.studies.cases.ablation.one_outlier
    title: RefinedHMRS with one wrong cell
    heading: The cell is
    note: At p=10, d=2 and n=500, under the paper's protocol unless named.
    seeds: null
    cases:
      100 times too large:
        data: {p: 10, n: 500}
        factor: 100
      10 times too large:
        data: {p: 10, n: 500}
        factor: 10
      100 times too small:
        data: {p: 10, n: 500}
        factor: 0.01
      4 times too small:
        data: {p: 10, n: 500}
        factor: 0.25
      right:
        data: {p: 10, n: 500}
      right, under Student t(4) noise:
        data:
          p: 10
          n: 500
          protocol:
            noise: student
            noise_scale: [0.3, 1.3]
