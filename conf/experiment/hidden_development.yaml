# @package _global_
# The real tables of `hidden` that may be studied while a method is designed.
defaults:
  - hidden
  - _self_

name: hidden_development
roles: [development]
