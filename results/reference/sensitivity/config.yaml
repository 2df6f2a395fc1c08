name: sensitivity
study: benchmark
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
  released:
    noise: uniform
    noise_scale: [0.1, 0.3]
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
  first_seed: 0
more_grids: []
datasets: {}
roles: [simulated, development, test, own]
subsamples: 0
data_dir: DIR
download: false
method:
  hmrs:
    _target_: hmrs.HMRS
    ridge_alpha: 0.1
    enet_alpha: 0.01
    l1_ratio: 0.9
    threshold: 0.05
    max_parents: 2
    threshold_mode: absolute
    bench:
      label: H-MRS
      colour: '#D55E00'
      citation: Zhao, CLeaR 2026
      warm_up: true
      positive_only: true
      search:
        ridge_alpha: [0.01, 0.1, 1.0]
        enet_alpha: [0.001, 0.01, 0.03]
        threshold: [0.005, 0.02, 0.05, 0.1]
        max_parents: [1, 2, 4]
  hmrs_appendix:
    _target_: hmrs.HMRS
    ridge_alpha: cv
    enet_alpha: 0.01
    l1_ratio: 0.9
    threshold: 0.1
    max_parents: null
    threshold_mode: median
    bench: {label: H-MRS (Appendix E), colour: '#994F00', citation: 'Zhao, CLeaR 2026',
      warm_up: true, positive_only: true}
  hmrs_refined:
    _target_: hmrs.RefinedHMRS
    link: auto
    bench: {label: Refined H-MRS, colour: '#0072B2', citation: this project, warm_up: true,
      positive_only: true}
methods: [hmrs, hmrs_appendix, hmrs_refined]
only_method: null
only_on: {}
largest_p: {}
sweep:
- method: hmrs
  setting: ridge_alpha
  values: [0.01, 0.1, 1.0, 10.0, cv]
- method: hmrs
  setting: enet_alpha
  values: [0.0001, 0.001, 0.01, 0.1]
- method: hmrs
  setting: l1_ratio
  values: [0.5, 0.7, 0.9]
- method: hmrs
  setting: threshold
  values: [0.0, 0.01, 0.02, 0.05, 0.1, 0.2]
- method: hmrs
  setting: max_parents
  values: [1, 2, 3, null]
- method: hmrs_appendix
  setting: threshold
  values: [0.1, 0.5, 1.0, 2.0, 5.0]
tuning:
  methods: []
  seeds: 5
limits: {seconds: 300.0, memory_mb: 4096, threads: 1}
compare_with: hmrs
paper_tables: false
figures: [sweep]
bootstrap: 100
