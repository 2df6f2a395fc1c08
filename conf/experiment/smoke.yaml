# @package _global_
# A tiny grid through every rule of the benchmark, with one series.
defaults:
  - override /protocol: [paper, lagged]

name: smoke
grid:
  p: [10]
  d: [1]
  n: [500]
  seeds: 2
methods: [hmrs, hmrs_refined, pc, ges, direct_lingam, var_granger_log]
only_on:
  var_granger_log: [lagged]
tuning:
  seeds: 2
paper_tables: true
