name: paper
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
  p: [10, 20, 30]
  d: [1, 2]
  n: [500]
  seeds: 20
  first_seed: 0
more_grids: []
datasets: {}
roles: [simulated, development, test, own]
subsamples: 0
data_dir: null
download: false
method:
  direct_lingam:
    _target_: hmrs.baselines.direct_lingam.DirectLiNGAM
    bench:
      label: DirectLiNGAM
      colour: '#CC79A7'
      citation: Shimizu et al., 2011
      takes: [zeros, signed]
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
methods: [hmrs, hmrs_refined, pc, ges, direct_lingam]
only_method: null
only_on: {}
largest_p: {}
sweep: []
tuning:
  methods: [hmrs]
  seeds: 5
limits: {seconds: 300.0, memory_mb: 4096, threads: 1}
compare_with: hmrs_refined
paper_tables: true
figures: [overview, methods, against_p, against_n, graphs]
bootstrap: 100
