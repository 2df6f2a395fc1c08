# @package _global_
# The real tables of `series` that may be studied while a method is designed.
defaults:
  - series
  - _self_

name: series_development
roles: [development]
