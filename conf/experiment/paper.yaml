# @package _global_
# Tables 1 and 2: tuned H-MRS against baselines at their defaults, on raw values.
defaults:
  - override /protocol: [paper, released]

name: paper
grid:
  p: [10, 20, 30]
  d: [1, 2]
  n: [500]
  seeds: 20
methods: [hmrs, hmrs_refined, pc, ges, direct_lingam]
paper_tables: true
