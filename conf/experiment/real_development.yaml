# @package _global_
# The real tables that may be studied while a method is designed. Nothing is tuned, since no table
# has a second data set to tune on.
defaults:
  - override /protocol: []

name: real_development
datasets:
  sachs_853: {table: sachs/sachs.2005.continuous.txt, truth: sachs, rows: 853}
  sachs_7466: {table: sachs/sachs.2005.continuous.txt, truth: sachs}
  light_tunnel:
    table: light_tunnel/uniform_reference.csv
    truth: light_tunnel
    nonpositive: drop-rows
  danube: {table: danube/danube.rda}
  web: {table: it_monitoring/web.csv}
  syntren_1: {table: syntren/1}
  syntren_2: {table: syntren/2}
  syntren_3: {table: syntren/3}
  sachs_conditions: {table: sachs/conditions}
  light_tunnel_conditions: {table: light_tunnel/conditions}
subsamples: 3
methods:
  - hmrs_adaptive
  - hmrs_adaptive_pooled
  - hmrs
  - hmrs_appendix
  - hmrs_refined
  - hmrs_refined_oracle
  - flop
  - flop_log
  - pc
  - pc_log
  - direct_lingam
  - direct_lingam_log
  - cam
  - cam_log
  - poisson_mrs
  - gies
  - gies_log
  - var_sort
  - var_sort_log
  - r2_sort
  - r2_sort_log
  - mean_sort
  - empty
  - random
only_on:
  gies: &experiments [sachs_conditions, light_tunnel_conditions]
  gies_log: *experiments
  hmrs_adaptive_pooled: *experiments
tuning:
  methods: []
limits:
  seconds: 900
compare_with: hmrs_adaptive
figures: [overview, methods, graphs]
