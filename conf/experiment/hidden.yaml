# @package _global_
# Hidden causes, simulated and real. All of its real tables are for development.
defaults:
  - override /protocol: [size, factors, shares, unrelated_size, unrelated_counts]

name: hidden
grid:
  protocols: [size, factors, shares, unrelated_size]
  p: [20]
  d: [2]
  n: [1000]
  seeds: 12
more_grids:
  - {protocols: [unrelated_counts], p: [100], d: [2], n: [40]}
datasets:
  danube: {table: danube/danube.rda}
  sachs_7466: {table: sachs/sachs.2005.continuous.txt, truth: sachs}
  light_tunnel:
    table: light_tunnel/uniform_reference.csv
    truth: light_tunnel
    nonpositive: drop-rows
methods:
  - hmrs_adaptive
  - hmrs_refined
  - fci_log
  - pc_log
  - flop
  - flop_log
  - direct_lingam_log
  - mean_sort
  - random
method:
  fci: {bench: {search: {alpha: [0.001, 0.01]}}}
  pc: {bench: {search: {alpha: [0.001, 0.01]}}}
  # Ties go to the first, as where no edge is true.
  flop: {bench: {search: {penalty: [32.0, 8.0, 2.0]}}}
only_on:
  # Under unrelated_size no set of columns separates a pair, so these two would try every set.
  fci_log: &separable [size, factors, shares, unrelated_counts, danube, sachs_7466, light_tunnel]
  pc_log: *separable
# Its cost grows with the cube of p.
largest_p: {direct_lingam_log: 50}
tuning:
  methods: [fci, pc, flop]
  seeds: 2
limits:
  seconds: 120
block: 12
compare_with: hmrs_adaptive
figures: [overview, methods]
