# @package _global_
# How near what-if answers come to the simulator's.
name: what_if
study: cases
grid:
  seeds: 60
  first_seed: 8000
block: 60
case_tables:
  what_if:
    measure: hmrs.workflow.studies.cases.intervals.what_if
    title: What-if answers against the simulator
    heading: Regime
    note: >-
      The variable with the most descendants is set to its upper quartile, and their means are
      compared. At p=6, d=2 and n=2,000, on the learnt graph, whether right or wrong.
    cases:
      loglog: {protocol: {noise_scale: [0.3, 1.3], link: loglog, weight_size: [0.3, 1]}}
      saturating: {protocol: saturating}
      counts: {protocol: counts}
      hurdle: {protocol: hurdle}
