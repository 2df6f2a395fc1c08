name: screens
study: benchmark
protocol:
  knockdown: {regime: knockdown}
  screen: {regime: screen}
  feedback_screen: {regime: feedback_screen}
grid:
  protocols: null
  p: [20]
  d: [2]
  n: [4000]
  seeds: 12
  first_seed: 0
more_grids: []
datasets:
  sachs_conditions:
    table: sachs/conditions
    truth: null
    rows: null
    nonpositive: null
    read: {}
    targets: {}
    time: null
    units: null
    batches: null
    screen: false
    controls: null
  light_tunnel_conditions:
    table: light_tunnel/conditions
    truth: null
    rows: null
    nonpositive: null
    read: {}
    targets: {}
    time: null
    units: null
    batches: null
    screen: false
    controls: null
  papalexi:
    table: papalexi/screen
    truth: null
    rows: null
    nonpositive: null
    read: {}
    targets: {}
    time: null
    units: null
    batches: null
    screen: false
    controls: null
  frangieh:
    table: frangieh/screen
    truth: null
    rows: null
    nonpositive: null
    read: {}
    targets: {}
    time: null
    units: null
    batches: null
    screen: false
    controls: null
roles: [simulated, development, test, own]
subsamples: 0
data_dir: DIR
download: false
method:
  flop:
    _target_: hmrs.baselines.flop.FLOP
    penalty: 2.0
    restarts: 50
    bench:
      label: FLOP
      colour: '#AA3377'
      citation: Wienöbst, Henckel and Weichwald, 2025
      takes: [zeros, signed]
      search:
        penalty: [32.0, 8.0, 2.0]
  gies:
    _target_: hmrs.baselines.gies.GIES
    penalty: 0.5
    bench:
      label: GIES
      colour: '#B8860B'
      citation: Hauser and Bühlmann, 2012
      takes: [zeros, signed, conditions, targets]
      search:
        penalty: [0.5, 4.0]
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
  hmrs_refined:
    _target_: hmrs.RefinedHMRS
    link: auto
    bench: {label: Refined H-MRS, colour: '#0072B2', citation: this project, warm_up: true,
      positive_only: true}
  mean_difference:
    _target_: hmrs.baselines.mean_difference.MeanDifference
    alpha: 0.0001
    bench:
      label: Mean difference
      colour: '#E07B39'
      citation: a rank-sum test of each variable under each target
      takes: [zeros, signed, conditions, targets]
      search:
        alpha: [1.0e-10, 1.0e-06, 0.0001, 0.01]
  random:
    _target_: hmrs.baselines.controls.RandomGraph
    edges_per_node: 1.0
    bench:
      label: Random graph
      colour: '#777777'
      takes: [zeros, signed]
methods: [hmrs_adaptive, hmrs_adaptive_feedback, hmrs_refined, mean_difference, gies,
  gies_log, flop_log, random]
only_method: null
only_on:
  hmrs_adaptive_feedback: [feedback_screen, papalexi]
  gies_log: [knockdown, feedback_screen, sachs_conditions, light_tunnel_conditions]
  gies: [sachs_conditions, light_tunnel_conditions]
largest_p: {}
sweep: []
tuning:
  methods: [mean_difference, flop, gies]
  seeds: 2
limits: {seconds: 1500.0, memory_mb: 4096, threads: 1}
compare_with: hmrs_adaptive
paper_tables: false
figures: [overview, methods]
bootstrap: 100
