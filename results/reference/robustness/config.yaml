name: robustness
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
  unequal:
    noise: uniform
    noise_scale: [0.3, 1.3]
    link: semilog
    weight_size: [0.0, 0.3]
    graph: uniform
    unit_decades: 0.0
    hidden_share: 0.0
    measurement_error: 0.0
  gaussian:
    noise: gaussian
    noise_scale: [1.0, 1.0]
    link: semilog
    weight_size: [0.0, 0.3]
    graph: uniform
    unit_decades: 0.0
    hidden_share: 0.0
    measurement_error: 0.0
  gaussian_unequal:
    noise: gaussian
    noise_scale: [0.3, 1.3]
    link: semilog
    weight_size: [0.0, 0.3]
    graph: uniform
    unit_decades: 0.0
    hidden_share: 0.0
    measurement_error: 0.0
  laplace_unequal:
    noise: laplace
    noise_scale: [0.3, 1.3]
    link: semilog
    weight_size: [0.0, 0.3]
    graph: uniform
    unit_decades: 0.0
    hidden_share: 0.0
    measurement_error: 0.0
  exponential_unequal:
    noise: exponential
    noise_scale: [0.3, 1.3]
    link: semilog
    weight_size: [0.0, 0.3]
    graph: uniform
    unit_decades: 0.0
    hidden_share: 0.0
    measurement_error: 0.0
  loglog:
    noise: uniform
    noise_scale: [0.3, 1.3]
    link: loglog
    weight_size: [0.3, 1.0]
    graph: uniform
    unit_decades: 0.0
    hidden_share: 0.0
    measurement_error: 0.0
  loglog_gaussian:
    noise: gaussian
    noise_scale: [0.3, 1.3]
    link: loglog
    weight_size: [0.3, 1.0]
    graph: uniform
    unit_decades: 0.0
    hidden_share: 0.0
    measurement_error: 0.0
  hubs:
    noise: uniform
    noise_scale: [1.0, 1.0]
    link: semilog
    weight_size: [0.0, 0.3]
    graph: hubs
    unit_decades: 0.0
    hidden_share: 0.0
    measurement_error: 0.0
  rescaled:
    noise: uniform
    noise_scale: [1.0, 1.0]
    link: semilog
    weight_size: [0.0, 0.3]
    graph: uniform
    unit_decades: 3.0
    hidden_share: 0.0
    measurement_error: 0.0
  hidden:
    noise: uniform
    noise_scale: [1.0, 1.0]
    link: semilog
    weight_size: [0.0, 0.3]
    graph: uniform
    unit_decades: 0.0
    hidden_share: 0.3
    measurement_error: 0.0
  measured:
    noise: uniform
    noise_scale: [1.0, 1.0]
    link: semilog
    weight_size: [0.0, 0.3]
    graph: uniform
    unit_decades: 0.0
    hidden_share: 0.0
    measurement_error: 0.15
grid:
  protocols: null
  p: [10]
  d: [2]
  n: [500]
  seeds: 20
  first_seed: 0
more_grids:
- protocols: [paper]
  p: [10]
  d: [4]
  n: [500]
datasets: {}
roles: [simulated, development, test, own]
subsamples: 0
data_dir: DIR
download: false
method:
  boss:
    _target_: hmrs.baselines.boss.BOSS
    penalty: 2.0
    bench:
      label: BOSS
      colour: '#332288'
      citation: Andrews et al., 2023
      takes: [zeros, signed]
      search:
        penalty: [0.25, 0.5, 1.0, 2.0, 4.0]
  direct_lingam:
    _target_: hmrs.baselines.direct_lingam.DirectLiNGAM
    bench:
      label: DirectLiNGAM
      colour: '#CC79A7'
      citation: Shimizu et al., 2011
      takes: [zeros, signed]
  empty:
    _target_: hmrs.baselines.controls.EmptyGraph
    bench:
      label: Empty graph
      colour: '#BBBBBB'
      takes: [zeros, signed]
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
        penalty: [0.5, 1.0, 2.0, 4.0, 8.0]
  ges:
    _target_: hmrs.baselines.ges.GES
    penalty: 0.5
    bench:
      label: GES
      colour: '#E69F00'
      citation: Chickering, 2002
      takes: [zeros, signed]
      search:
        penalty: [0.25, 0.5, 1.0, 2.0, 4.0]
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
  hmrs_refined_oracle:
    _target_: hmrs.RefinedHMRS
    link: auto
    bench: {label: Refined H-MRS (oracle order), colour: '#56B4E9', citation: this
        project, warm_up: true, positive_only: true, oracle: true}
  pc:
    _target_: hmrs.baselines.pc.PC
    alpha: 0.05
    bench:
      label: PC
      colour: '#009E73'
      citation: Spirtes, Glymour and Scheines, 2000
      takes: [zeros, signed]
      search:
        alpha: [0.001, 0.01, 0.05, 0.1, 0.2]
  r2_sort:
    _target_: hmrs.baselines.sort_regress.R2SortRegress
    bench:
      label: R² sort
      colour: '#44AA99'
      citation: Reisach et al., 2023
      takes: [zeros, signed]
  random:
    _target_: hmrs.baselines.controls.RandomGraph
    edges_per_node: 1.0
    bench:
      label: Random graph
      colour: '#777777'
      takes: [zeros, signed]
  resit:
    _target_: hmrs.baselines.resit.RESIT
    alpha: 0.01
    bench:
      label: RESIT
      colour: '#882255'
      citation: Peters et al., 2014
      takes: [zeros, signed]
      search:
        alpha: [0.001, 0.01, 0.05]
  var_sort:
    _target_: hmrs.baselines.sort_regress.VarSortRegress
    bench:
      label: Variance sort
      colour: '#999933'
      citation: Reisach et al., 2021
      takes: [zeros, signed]
methods: [hmrs, hmrs_adaptive, hmrs_refined, hmrs_refined_oracle, pc, pc_log, ges,
  ges_log, boss, boss_log, flop, flop_log, direct_lingam, direct_lingam_log, resit,
  resit_log, var_sort, var_sort_log, r2_sort, r2_sort_log, empty, random]
only_method: null
only_on: {}
largest_p: {}
sweep: []
tuning:
  methods: [hmrs, pc, ges, boss, resit]
  seeds: 5
limits: {seconds: 300.0, memory_mb: 4096, threads: 1}
compare_with: hmrs_refined
paper_tables: false
figures: [methods]
bootstrap: 100
