# @package _global_
# AdaptiveHMRS with few columns under a hidden size, on short series, and on study tables.
defaults:
  - override /protocol: [size, lagged, unrelated_series, study]

name: small
grid:
  protocols: [size]
  p: [6, 8, 10]
  d: [2]
  n: [1000]
  seeds: 30
  first_seed: 8000
more_grids:
  - {protocols: [lagged, unrelated_series], p: [12], d: [2], n: [100]}
  - {protocols: [study], p: [12], d: [2], n: [1000]}
methods: [hmrs_adaptive]
tuning:
  methods: []
block: 30
compare_with: hmrs_adaptive
figures: []
