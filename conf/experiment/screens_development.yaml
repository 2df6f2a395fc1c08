# @package _global_
# The real tables of `screens` that may be studied while a method is designed.
defaults:
  - screens
  - _self_

name: screens_development
roles: [development]
