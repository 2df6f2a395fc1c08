# @package _global_
# Series and panels, simulated and real. The test tables are scored only once a design is fixed.
defaults:
  - override /protocol: [lagged, curved_lags, count_series, seasonal, growth, panel, unrelated_series]

name: series
grid:
  p: [12]
  d: [2]
  n: [1000]
  seeds: 12
datasets:
  web: {table: it_monitoring/web/series}
  danube_days: {table: danube/series}
  dream4_10_1: {table: dream4/size10_1}
  dream4_10_2: {table: dream4/size10_2}
  dream4_10_3: {table: dream4/size10_3}
  flood: {table: causalrivers/series}
  storm: {table: it_monitoring/storm/series}
  antivirus: {table: it_monitoring/antivirus/series}
  dairy: {table: dairy/series}
  dream4_100_1: {table: dream4/size100_1}
  dream4_100_2: {table: dream4/size100_2}
  chemostat_1: {table: chemostat/1}
  chemostat_2: {table: chemostat/2}
  chemostat_3: {table: chemostat/3}
  chemostat_4: {table: chemostat/4}
  chemostat_5: {table: chemostat/5}
  chemostat_6: {table: chemostat/6}
  chemostat_7: {table: chemostat/7}
  chemostat_8: {table: chemostat/8}
  chemostat_9: {table: chemostat/9}
  chemostat_10: {table: chemostat/10}
methods:
  - hmrs_adaptive
  - hmrs_refined
  - var_granger_log
  - var_granger_log_detrended
  - var_lingam_log
  - var_lingam_log_detrended
  - pcmci_log
  - pcmci_log_detrended
  - random
# PCMCI+ would spend most of the run on the widest tables.
largest_p: {pcmci_log: 30, pcmci_log_detrended: 30}
tuning:
  methods: [var_granger, var_lingam, pcmci]
  seeds: 2
limits:
  seconds: 400
block: 12
compare_with: hmrs_adaptive
figures: [overview, methods]
