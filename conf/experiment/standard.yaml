# @package _global_
# The random graphs that most papers on causal discovery report. Here d is the mean number of edges
# for each variable. The tables are linear on their logs, so the baselines are given those.
defaults:
  - override /protocol: [er_linear, sf_linear, er_mlp]

name: standard
grid:
  p: [10, 20, 50, 100]
  d: [1, 2, 4]
  n: [1000]
  seeds: 3
methods:
  - hmrs_adaptive
  - hmrs_refined
  - flop_log
  - pc_log
  - grasp_log
  - direct_lingam_log
  - correlation_log
  - r2_sort_log
  - random
# Their time grows steeply with p.
largest_p: {pc_log: 20, grasp_log: 20, direct_lingam_log: 20}
tuning:
  methods: []
compare_with: hmrs_adaptive
figures: [overview, against_p, ranks, precision_recall]
