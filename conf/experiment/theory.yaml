# @package _global_
# Proposition 1's plateau and Proposition 2's rate.
name: theory
study: theory
grid:
  n: [100, 1000, 10000, 100000]
  seeds: 200
