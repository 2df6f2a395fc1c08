# @package _global_
# What each part of RefinedHMRS is worth.
name: ablation
study: cases
grid:
  seeds: 50
  first_seed: 8000
block: 200
case_tables:
  parts:
    measure: hmrs.workflow.studies.cases.ablation.parts
    title: F1 of RefinedHMRS, and its change without each part
    heading: Table
    note: At p=20, d=2 and n=500, unless named.
    seeds: 30
    cases:
      paper: {data: &size {p: 20, n: 500}}
      paper, n=100: {data: {<<: *size, n: 100}}
      paper, floored: {data: {<<: *size, flaw: floored}}
      Gaussian: {data: {<<: *size, protocol: {noise: gaussian}}}
      log-log:
        data: {<<: *size, protocol: {noise_scale: [0.3, 1.3], link: loglog, weight_size: [0.3, 1]}}
      log-log, Laplace, d=8:
        data:
          <<: *size
          d: 8
          protocol: {noise: laplace, noise_scale: [0.3, 1.3], link: loglog, weight_size: [0.2, 0.6]}
  outliers:
    measure: hmrs.workflow.studies.cases.ablation.one_outlier
    title: RefinedHMRS with one wrong cell
    heading: The cell is
    note: At p=10, d=2 and n=500, under the paper's protocol unless named.
    cases:
      100 times too large: {data: &small {p: 10, n: 500}, factor: 100}
      10 times too large: {data: *small, factor: 10}
      100 times too small: {data: *small, factor: 0.01}
      4 times too small: {data: *small, factor: 0.25}
      right: {data: *small}
      right, under Student t(4) noise:
        data: {<<: *small, protocol: {noise: student, noise_scale: [0.3, 1.3]}}
