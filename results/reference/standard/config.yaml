name: standard
study: benchmark
protocol:
  er_linear: {_target_: hmrs.simulation.draw_standard, graph: er, mechanism: linear,
    noise: gaussian}
  sf_linear: {_target_: hmrs.simulation.draw_standard, graph: sf, mechanism: linear,
    noise: gaussian}
  er_mlp: {_target_: hmrs.simulation.draw_standard, graph: er, mechanism: mlp, noise: gaussian}
grid:
  protocols: null
  p: [10, 20, 50, 100]
  d: [1, 2, 4]
  n: [1000]
  seeds: 3
  first_seed: 0
more_grids: []
datasets: {}
roles: [simulated, development, test, own]
subsamples: 0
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
  hmrs_refined:
    _target_: hmrs.RefinedHMRS
    link: auto
    bench: {label: Refined H-MRS, colour: '#0072B2', citation: this project, warm_up: true,
      positive_only: true}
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
  grasp:
    _target_: hmrs.baselines.grasp.GRaSP
    penalty: 2.0
    depth: 3
    bench:
      label: GRaSP
      colour: '#6A51A3'
      citation: as in causal-learn, Zheng et al., 2024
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
  correlation:
    _target_: hmrs.baselines.correlation.Correlation
    alpha: 0.05
    bench:
      label: Correlation
      colour: '#555566'
      takes: [zeros, signed]
      search:
        alpha: [1.0e-10, 0.0001, 0.05]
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
methods: [hmrs_adaptive, hmrs_refined, flop_log, pc_log, grasp_log, direct_lingam_log,
  correlation_log, r2_sort_log, random]
only_method: null
only_on: {}
largest_p: {pc_log: 20, grasp_log: 20, direct_lingam_log: 20}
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
figures: [overview, against_p, ranks, precision_recall]
bootstrap: 100
case_tables: {}
