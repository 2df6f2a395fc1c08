name: series
study: benchmark
protocol:
  lagged: {regime: lagged}
  curved_lags: {regime: curved_lags}
  count_series: {regime: count_series}
  seasonal: {regime: seasonal}
  growth: {regime: growth}
  panel: {regime: panel}
  unrelated_series: {regime: unrelated_series}
grid:
  protocols: null
  p: [12]
  d: [2]
  n: [1000]
  seeds: 12
  first_seed: 0
more_grids: []
datasets:
  web:
    table: it_monitoring/web/series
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
  danube_days:
    table: danube/series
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
  dream4_10_1:
    table: dream4/size10_1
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
  dream4_10_2:
    table: dream4/size10_2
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
  dream4_10_3:
    table: dream4/size10_3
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
    table: causalrivers/series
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
    table: it_monitoring/storm/series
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
    table: it_monitoring/antivirus/series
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
  dairy:
    table: dairy/series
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
  dream4_100_1:
    table: dream4/size100_1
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
  dream4_100_2:
    table: dream4/size100_2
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
  chemostat_1:
    table: chemostat/1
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
  chemostat_2:
    table: chemostat/2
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
  chemostat_3:
    table: chemostat/3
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
  chemostat_4:
    table: chemostat/4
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
  chemostat_5:
    table: chemostat/5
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
  chemostat_6:
    table: chemostat/6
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
  chemostat_7:
    table: chemostat/7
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
  chemostat_8:
    table: chemostat/8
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
  chemostat_9:
    table: chemostat/9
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
  chemostat_10:
    table: chemostat/10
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
  pcmci:
    _target_: hmrs.baselines.pcmci.PCMCI
    alpha: 0.001
    max_lag: 3
    bench:
      label: PCMCI+
      colour: '#C23B22'
      citation: Runge, 2020
      takes: [zeros, signed, time, units]
      search:
        alpha: [0.001, 0.01]
        max_lag: [3, 1]
  random:
    _target_: hmrs.baselines.controls.RandomGraph
    edges_per_node: 1.0
    bench:
      label: Random graph
      colour: '#777777'
      takes: [zeros, signed]
  var_granger:
    _target_: hmrs.baselines.var_granger.VARGranger
    alpha: 0.001
    max_lag: 3
    bench:
      label: VAR
      colour: '#6B8E23'
      citation: Granger, 1969
      takes: [zeros, signed, time, units]
      search:
        alpha: [0.0001, 0.001, 0.01]
        max_lag: [3, 1]
  var_lingam:
    _target_: hmrs.baselines.var_lingam.VARLiNGAM
    threshold: 0.05
    max_lag: 3
    bench:
      label: VARLiNGAM
      colour: '#A0459C'
      citation: Hyvärinen, Zhang, Shimizu and Hoyer, 2010
      takes: [zeros, signed, time, units]
      search:
        threshold: [0.2, 0.1, 0.05]
methods: [hmrs_adaptive, hmrs_refined, var_granger_log, var_granger_log_detrended,
  var_lingam_log, var_lingam_log_detrended, pcmci_log, pcmci_log_detrended, random]
only_method: null
only_on: {}
largest_p: {pcmci_log: 30, pcmci_log_detrended: 30}
sweep: []
tuning:
  methods: [var_granger, var_lingam, pcmci]
  seeds: 2
limits: {seconds: 400.0, memory_mb: 4096, threads: 1}
compare_with: hmrs_adaptive
paper_tables: false
figures: [overview, methods]
bootstrap: 100
