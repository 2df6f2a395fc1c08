# @package _global_
# Time and peak memory against p and against n, and against p on dense graphs.
defaults:
  - override /protocol: [paper, dense]

name: scaling
grid:
  protocols: [paper]
  p: [10, 30, 100, 300, 1000]
  d: [2]
  n: [2000]
  seeds: 2
more_grids:
  - {protocols: [paper], p: [10], d: [2], n: [200, 20000, 200000, 1000000]}
  - {protocols: [dense], p: [30, 100, 200], d: [16], n: [2000]}
methods: [hmrs, hmrs_refined, flop_log, pc, ges, boss, direct_lingam, var_sort]
method:
  # One local search, as FLOP is run on large graphs. Each restart adds to its time.
  flop: {restarts: 0}
# The slow methods stop at the first p at which they pass the time limit.
largest_p: {pc: 300, ges: 100, boss: 300, direct_lingam: 100, var_sort: 300}
only_on: {pc: [paper], ges: [paper], direct_lingam: [paper], var_sort: [paper], boss: [paper]}
tuning:
  methods: []
limits:
  seconds: 40
figures: [cost]
