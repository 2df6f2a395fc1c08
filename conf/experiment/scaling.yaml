# @package _global_
# Time and peak memory against p and against n. Slow methods run into the time limit.
name: scaling
grid:
  p: [10, 30, 100, 300, 1000]
  d: [2]
  n: [2000]
  seeds: 2
more_grids:
  - {p: [10], d: [2], n: [200, 20000, 200000, 1000000]}
methods: [hmrs, hmrs_refined, pc, ges, boss, direct_lingam, resit, var_sort]
tuning:
  methods: []
limits:
  seconds: 20
figures: [cost]
