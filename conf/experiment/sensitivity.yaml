# @package _global_
# H-MRS over the settings of Appendix E, one at a time, from the demo's.
defaults:
  - override /protocol: [paper, released]

name: sensitivity
methods: [hmrs, hmrs_appendix, hmrs_refined]
tuning:
  methods: []
sweep:
  - {method: hmrs, setting: ridge_alpha, values: [0.01, 0.1, 1.0, 10.0, cv]}
  - {method: hmrs, setting: enet_alpha, values: [0.0001, 0.001, 0.01, 0.1]}
  - {method: hmrs, setting: l1_ratio, values: [0.5, 0.7, 0.9]}
  - {method: hmrs, setting: threshold, values: [0.0, 0.01, 0.02, 0.05, 0.1, 0.2]}
  - {method: hmrs, setting: max_parents, values: [1, 2, 3, null]}
  - {method: hmrs_appendix, setting: threshold, values: [0.1, 0.5, 1.0, 2.0, 5.0]}
grid:
  seeds: 50
block: 50
compare_with: hmrs
figures: [sweep]
