name: hidden
study: benchmark
protocol:
  size: {regime: size}
  factors: {regime: factors}
  shares: {regime: shares}
  unrelated_size: {regime: unrelated_size}
  unrelated_counts: {regime: unrelated_counts}
grid:
  protocols: [size, factors, shares, unrelated_size]
  p: [20]
  d: [2]
  n: [1000]
  seeds: 12
  first_seed: 0
more_grids:
- protocols: [unrelated_counts]
  p: [100]
  d: [2]
  n: [40]
datasets:
  danube:
    table: danube/danube.rda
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
  sachs_7466:
    table: sachs/sachs.2005.continuous.txt
    truth: sachs
    rows: null
    nonpositive: null
    read: {}
    targets: {}
    time: null
    units: null
    batches: null
    screen: false
    controls: null
  light_tunnel:
    table: light_tunnel/uniform_reference.csv
    truth: light_tunnel
    rows: null
    nonpositive: drop-rows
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
  direct_lingam:
    _target_: hmrs.baselines.direct_lingam.DirectLiNGAM
    bench:
      label: DirectLiNGAM
      colour: '#CC79A7'
      citation: Shimizu et al., 2011
      takes: [zeros, signed]
  fci:
    _target_: hmrs.baselines.fci.FCI
    alpha: 0.01
    bench:
      label: FCI
      colour: '#2A7F7F'
      citation: Spirtes, Glymour and Scheines, 2000
      takes: [zeros, signed]
      search:
        alpha: [0.001, 0.01]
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
  mean_sort:
    _target_: hmrs.baselines.sort_regress.MeanSortRegress
    bench:
      label: Mean sort
      colour: '#665522'
      takes: [zeros, signed]
  pc:
    _target_: hmrs.baselines.pc.PC
    alpha: 0.05
    bench:
      label: PC
      colour: '#009E73'
      citation: Spirtes, Glymour and Scheines, 2000
      takes: [zeros, signed]
      search:
        alpha: [0.001, 0.01]
  random:
    _target_: hmrs.baselines.controls.RandomGraph
    edges_per_node: 1.0
    bench:
      label: Random graph
      colour: '#777777'
      takes: [zeros, signed]
methods: [hmrs_adaptive, hmrs_refined, fci_log, pc_log, flop, flop_log, direct_lingam_log,
  mean_sort, random]
only_method: null
only_on:
  fci_log: [size, factors, shares, unrelated_counts, danube, sachs_7466, light_tunnel]
  pc_log: [size, factors, shares, unrelated_counts, danube, sachs_7466, light_tunnel]
largest_p: {direct_lingam_log: 50}
sweep: []
tuning:
  methods: [fci, pc, flop]
  seeds: 2
limits: {seconds: 120.0, memory_mb: 4096, threads: 1}
compare_with: hmrs_adaptive
paper_tables: false
figures: [overview, methods]
bootstrap: 100
