# @package _global_
# Accuracy against the number of rows.
defaults:
  - override /protocol: [paper, gaussian_unequal]

name: samples
grid:
  p: [20]
  d: [2]
  n: [30, 100, 300, 1000, 3000]
  seeds: 20
methods:
  - hmrs
  - hmrs_adaptive
  - hmrs_refined
  - hmrs_refined_oracle
  - pc
  - pc_log
  - ges
  - ges_log
  - boss
  - boss_log
  - flop_log
  - direct_lingam
  - direct_lingam_log
figures: [against_n]
