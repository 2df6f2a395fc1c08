# @package _global_
# The sources of `suite` that may be studied while a method is designed.
defaults:
  - suite
  - _self_

name: suite_development
roles: [development]
