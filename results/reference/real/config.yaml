name: real
study: benchmark
protocol: {}
grid:
  protocols: null
  p: [20]
  d: [2]
  n: [500]
  seeds: 20
  first_seed: 0
more_grids: []
datasets:
  sachs_853:
    table: sachs/sachs.2005.continuous.txt
    truth: sachs
    rows: 853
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
  web:
    table: it_monitoring/web.csv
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
  syntren_1:
    table: syntren/1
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
  syntren_2:
    table: syntren/2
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
  syntren_3:
    table: syntren/3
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
  flood:
    table: causalrivers/rivers_ts_flood.csv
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
  storm:
    table: it_monitoring/storm.csv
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
  antivirus:
    table: it_monitoring/antivirus.csv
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
  syntren_4:
    table: syntren/4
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
  syntren_5:
    table: syntren/5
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
  syntren_6:
    table: syntren/6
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
  syntren_7:
    table: syntren/7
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
  syntren_8:
    table: syntren/8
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
  syntren_9:
    table: syntren/9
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
  syntren_10:
    table: syntren/10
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
subsamples: 3
data_dir: DIR
download: false
method:
  cam:
    _target_: hmrs.baselines.cam.CAM
    alpha: 0.001
    degrees_of_freedom: 6
    bench:
      label: CAM (our code)
      colour: '#117733'
      citation: Bühlmann, Peters and Ernest, 2014; our implementation
      takes: [zeros, signed]
      search:
        degrees_of_freedom: [4, 6, 9]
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
  gies:
    _target_: hmrs.baselines.gies.GIES
    penalty: 0.5
    bench:
      label: GIES
      colour: '#B8860B'
      citation: Hauser and Bühlmann, 2012
      takes: [zeros, signed, conditions, targets]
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
  hmrs_refined_oracle:
    _target_: hmrs.RefinedHMRS
    link: auto
    bench: {label: Refined H-MRS (oracle order), colour: '#56B4E9', citation: this
        project, warm_up: true, positive_only: true, oracle: true}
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
        alpha: [0.001, 0.01, 0.05, 0.1, 0.2]
  poisson_mrs:
    _target_: hmrs.baselines.poisson_mrs.PoissonMRS
    penalty: 1.1
    bench:
      label: Poisson MRS (our code)
      colour: '#EE6677'
      citation: Park and Park, 2019; our implementation
      takes: [zeros]
      search:
        penalty: [0.8, 1.1, 1.5, 2.0]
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
  var_sort:
    _target_: hmrs.baselines.sort_regress.VarSortRegress
    bench:
      label: Variance sort
      colour: '#999933'
      citation: Reisach et al., 2021
      takes: [zeros, signed]
methods: [hmrs_adaptive, hmrs_adaptive_pooled, hmrs, hmrs_appendix, hmrs_refined,
  hmrs_refined_oracle, flop, flop_log, pc, pc_log, direct_lingam, direct_lingam_log,
  cam, cam_log, poisson_mrs, gies, gies_log, var_sort, var_sort_log, r2_sort, r2_sort_log,
  mean_sort, empty, random]
only_method: null
only_on:
  gies: [sachs_conditions, light_tunnel_conditions]
  gies_log: [sachs_conditions, light_tunnel_conditions]
  hmrs_adaptive_pooled: [sachs_conditions, light_tunnel_conditions]
largest_p: {}
sweep: []
tuning:
  methods: []
  seeds: 5
limits: {seconds: 900.0, memory_mb: 4096, threads: 1}
compare_with: hmrs_adaptive
paper_tables: false
figures: [overview, methods, graphs]
bootstrap: 100
