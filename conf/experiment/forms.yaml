# @package _global_
# Mechanisms from outside the paper's model. Nothing is tuned.
defaults:
  - override /protocol: [saturating, additive, spreading, mixed]

name: forms
grid:
  p: [12]
  d: [2]
  n: [1000]
  seeds: 30
methods:
  - hmrs_adaptive
  - hmrs
  - hmrs_refined
  - flop
  - flop_log
  - pc
  - pc_log
  - ges
  - ges_log
  - direct_lingam
  - direct_lingam_log
  - cam
  - cam_log
  - poisson_mrs
  - var_sort_log
  - r2_sort_log
  - mean_sort
  - random
tuning:
  methods: []
block: 30
compare_with: hmrs_adaptive
figures: [methods, overview]
