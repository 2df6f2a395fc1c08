# @package _global_
# Counts, zeros, limits, gaps, slips, batches and experiments. Nothing is tuned.
defaults:
  - override /protocol: [counts, hurdle, censored, outliers, batches, interventions, missing]

name: measurements
grid:
  protocols: [counts, hurdle, censored, outliers, batches, interventions]
  p: [12]
  d: [2]
  n: [1000]
  seeds: 30
more_grids:
  # So wide that almost no row is complete.
  - {protocols: [missing], p: [30], d: [2], n: [500]}
methods:
  - hmrs_adaptive
  - hmrs_adaptive_untargeted
  - hmrs
  - hmrs_refined
  - hmrs_refined_dropped
  - hmrs_refined_centred
  - flop
  - flop_log
  - flop_log1p
  - flop_log_centred
  - pc
  - pc_log
  - direct_lingam
  - direct_lingam_log
  - direct_lingam_log1p
  - direct_lingam_log_centred
  - cam_log
  - cam_log1p
  - gies_log
  - poisson_mrs
  - mean_sort
  - random
only_on:
  hmrs_adaptive_untargeted: [interventions]
  hmrs_refined_dropped: &zeros [counts, hurdle, censored]
  flop_log1p: *zeros
  direct_lingam_log1p: *zeros
  cam_log1p: *zeros
  hmrs_refined_centred: &conditions [batches, interventions]
  flop_log_centred: *conditions
  direct_lingam_log_centred: *conditions
  gies_log: *conditions
tuning:
  methods: []
block: 30
compare_with: hmrs_adaptive
figures: [methods, overview]
