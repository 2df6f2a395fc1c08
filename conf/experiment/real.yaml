# @package _global_
# The development tables, and the test tables, which are scored only once a design is fixed.
defaults:
  - real_development
  - _self_

name: real
datasets:
  flood: {table: causalrivers/rivers_ts_flood.csv}
  storm: {table: it_monitoring/storm.csv}
  antivirus: {table: it_monitoring/antivirus.csv}
  syntren_4: {table: syntren/4}
  syntren_5: {table: syntren/5}
  syntren_6: {table: syntren/6}
  syntren_7: {table: syntren/7}
  syntren_8: {table: syntren/8}
  syntren_9: {table: syntren/9}
  syntren_10: {table: syntren/10}
