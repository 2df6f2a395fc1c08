# @package _global_
# Screens and other experiments, simulated and real. Frangieh's is a test table.
defaults:
  - override /protocol: [knockdown, screen, feedback_screen]

name: screens
grid:
  p: [20]
  d: [2]
  n: [4000]
  seeds: 12
datasets:
  sachs_conditions: {table: sachs/conditions}
  light_tunnel_conditions: {table: light_tunnel/conditions}
  papalexi: {table: papalexi/screen}
  frangieh: {table: frangieh/screen}
methods:
  - hmrs_adaptive
  - hmrs_adaptive_feedback
  - hmrs_refined
  - mean_difference
  - gies
  - gies_log
  - flop_log
  - random
method:
  flop: {bench: {search: {penalty: [32.0, 8.0, 2.0]}}}
  gies: {bench: {search: {penalty: [0.5, 4.0]}}}
only_on:
  hmrs_adaptive_feedback: [feedback_screen, papalexi]
  # GIES needs a minute for one data set of `screen`, and far more with the real screens' targets.
  gies_log: [knockdown, feedback_screen, sachs_conditions, light_tunnel_conditions]
  gies: [sachs_conditions, light_tunnel_conditions]
tuning:
  methods: [mean_difference, flop, gies]
  seeds: 2
limits:
  seconds: 1500
block: 12
compare_with: hmrs_adaptive
figures: [overview, methods]
