# @package _global_
# Real tables with known graphs. Nothing is tuned, since there is no second data set to tune on.
defaults:
  - override /protocol: []

name: real
datasets:
  sachs_853: {table: sachs/sachs.2005.continuous.txt, truth: sachs, rows: 853}
  sachs_7466: {table: sachs/sachs.2005.continuous.txt, truth: sachs}
  light_tunnel:
    table: light_tunnel/uniform_reference.csv
    truth: light_tunnel
    nonpositive: drop-rows
methods:
  - hmrs
  - hmrs_appendix
  - hmrs_refined
  - hmrs_refined_oracle
  - pc
  - pc_log
  - ges
  - ges_log
  - boss
  - boss_log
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
  methods: []
limits:
  seconds: 60
figures: [methods, graphs]
