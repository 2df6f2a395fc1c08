# @package _global_
# How far a passed check, a decided direction and an edge's support can be trusted.
name: checks
study: cases
grid:
  seeds: 50
  first_seed: 8000
block: 200
case_tables:
  one_link:
    measure: hmrs.workflow.studies.cases.checks.one_link
    title: Checks and directions under one link
    heading: Table
    note: At p=20, d=2 and n=500. The directions are those of the true pairs that RefinedHMRS finds.
    cases:
      paper: {data: &size {p: 20, n: 500}}
      paper, rounded: {data: {<<: *size, flaw: rounded}}
      paper, floored: {data: {<<: *size, flaw: floored}}
      Gaussian, unequal scales:
        data: {<<: *size, protocol: {noise: gaussian, noise_scale: [0.3, 1.3]}}
      Student t(4), unequal scales:
        data: {<<: *size, protocol: {noise: student, noise_scale: [0.3, 1.3]}}
      log-log, Gaussian:
        data:
          <<: *size
          protocol: {noise: gaussian, noise_scale: [0.3, 1.3], link: loglog, weight_size: [0.3, 1]}
  adaptive:
    measure: hmrs.workflow.studies.cases.checks.adaptive
    title: Checks and directions of AdaptiveHMRS
    heading: Regimes
    note: >-
      At p=12, d=2 and n=1,000. A row's regimes take turns. The directions are those of the true
      pairs that are found.
    seeds: 84
    cases: &regimes
      paper: {data: {}}
      forms: {data: {protocol: [saturating, additive, spreading, mixed]}}
      measurements:
        data: {protocol: [counts, hurdle, censored, missing, outliers, batches, interventions]}
  support:
    measure: hmrs.workflow.studies.cases.checks.simulated_support
    title: Edges that join a true pair, by their support
    heading: Regimes
    note: At p=12, d=2 and n=1,000. A row's regimes take turns.
    seeds: 84
    cases: *regimes
  slopes:
    measure: hmrs.workflow.studies.cases.checks.varying_slope
    title: Slopes that differ between batches
    heading: Truth
    note: Six batches, at p=10, d=2 and n=1,000.
    cases:
      no slope differs: {reversed_in_one: false}
      one is reversed in one batch: {reversed_in_one: true}
