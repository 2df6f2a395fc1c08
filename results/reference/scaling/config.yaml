name: scaling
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
  dense:
    noise: uniform
    noise_scale: [0.3, 1.3]
    link: loglog
    weight_size: [0.2, 0.6]
    graph: uniform
    unit_decades: 0.0
    hidden_share: 0.0
    measurement_error: 0.0
grid:
  protocols: [paper]
  p: [10, 30, 100, 300, 1000]
  d: [2]
  n: [2000]
  seeds: 2
  first_seed: 0
more_grids:
- protocols: [paper]
  p: [10]
  d: [2]
  n: [200, 20000, 200000, 1000000]
- protocols: [dense]
  p: [30, 100, 200]
  d: [16]
  n: [2000]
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
  flop:
    _target_: hmrs.baselines.flop.FLOP
    penalty: 2.0
    restarts: 0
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
  hmrs_refined:
    _target_: hmrs.RefinedHMRS
    link: auto
    bench: {label: Refined H-MRS, colour: '#0072B2', citation: this project, warm_up: true,
      positive_only: true}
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
  var_sort:
    _target_: hmrs.baselines.sort_regress.VarSortRegress
    bench:
      label: Variance sort
      colour: '#999933'
      citation: Reisach et al., 2021
      takes: [zeros, signed]
methods: [hmrs, hmrs_refined, flop_log, pc, ges, boss, direct_lingam, var_sort]
only_method: null
only_on:
  pc: [paper]
  ges: [paper]
  direct_lingam: [paper]
  var_sort: [paper]
  boss: [paper]
largest_p: {pc: 300, ges: 100, boss: 300, direct_lingam: 100, var_sort: 300}
sweep: []
tuning:
  methods: []
  seeds: 5
limits: {seconds: 40.0, memory_mb: 4096, threads: 1}
compare_with: hmrs_refined
paper_tables: false
figures: [cost]
bootstrap: 100
