# @package _global_
# Every method under every departure from the paper's regime. RESIT's cost holds p at 10.
defaults:
  - override /protocol:
      - paper
      - released
      - unequal
      - gaussian
      - gaussian_unequal
      - laplace_unequal
      - exponential_unequal
      - loglog
      - loglog_gaussian
      - hubs
      - rescaled
      - hidden
      - measured

name: robustness
grid:
  p: [10]
  d: [2]
  n: [500]
  seeds: 20
more_grids:
  - {protocols: [paper], p: [10], d: [4], n: [500]}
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
  - flop
  - flop_log
  - direct_lingam
  - direct_lingam_log
  - resit
  - resit_log
  - var_sort
  - var_sort_log
  - r2_sort
  - r2_sort_log
  - empty
  - random
tuning:
  methods: [hmrs, pc, ges, boss, resit]
figures: [methods]
