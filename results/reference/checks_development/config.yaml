name: checks_development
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
  seeds: 20
  first_seed: 8000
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
roles: [development]
subsamples: 0
data_dir: DIR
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
  support:
    measure: hmrs.workflow.studies.cases.checks.real_support
    title: Edges that join a true pair, by their support
    heading: Development tables
    note: ''
    seeds: 1
    cases:
      the five measured ones:
        datasets: [sachs_853, sachs_7466, light_tunnel, danube, web]
      the three of SynTReN:
        datasets: [syntren_1, syntren_2, syntren_3]
  shuffled:
    measure: hmrs.workflow.studies.cases.checks.shuffled_labels
    title: Real screens with their conditions shuffled
    heading: Screen
    note: Papalexi's is the half that the benchmark fits.
    seeds: null
    cases:
      Papalexi:
        datasets: [papalexi]
      Sachs:
        datasets: [sachs_conditions]
