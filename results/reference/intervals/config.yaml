name: intervals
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
  seeds: 100
  first_seed: 8000
more_grids: []
datasets: {}
roles: [simulated, development, test, own]
subsamples: 0
data_dir: null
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
  tables:
    measure: hmrs.workflow.studies.cases.intervals.table_effects
    title: Intervals of total effects that hold the truth
    heading: Table
    note: Each graph of 6 variables is learnt from 1,000 rows, by AdaptiveHMRS unless
      named.
    seeds: null
    cases:
      semi-log, RefinedHMRS: {form: semilog, refined: true}
      log-log, RefinedHMRS: {form: loglog, refined: true}
      saturating: {form: saturating}
      counts: {form: counts}
      log-log, with a treatment: {form: loglog, treated: true}
      log-log, 15% missing: {form: loglog, missing: 0.15}
      log-log, 20% below a limit: {form: loglog, below_limit: 0.2}
  screens:
    measure: hmrs.workflow.studies.cases.intervals.screen_effects
    title: Intervals of total effects in screens that hold the truth
    heading: Regime
    note: At p=20, d=2 and n=4,000.
    seeds: 30
    cases:
      screen: {protocol: screen}
      screen with feedback: {protocol: feedback_screen}
  series:
    measure: hmrs.workflow.studies.cases.intervals.series_effects
    title: Intervals in series that hold the truth
    heading: Regime
    note: At p=12, d=2 and n=1,000. A false edge counts against every response that
      it makes.
    seeds: 40
    cases:
      lagged: {protocol: lagged}
      panel: {protocol: panel}
  arms:
    measure: hmrs.workflow.studies.cases.intervals.arm_effects
    title: Intervals of the effects of a trial's arms that hold the truth
    heading: Regime
    note: On the true graph, at p=12, d=2 and n=1,000.
    seeds: 60
    cases:
      study: {}
  survey:
    measure: hmrs.workflow.studies.cases.intervals.survey_effect
    title: A survey whose sampling joins two of three variables
    heading: Fit
    note: About 1,000 rows are sampled from 3,000.
    seeds: null
    cases:
      without weights: {weighted: false}
      with weights: {weighted: true}
