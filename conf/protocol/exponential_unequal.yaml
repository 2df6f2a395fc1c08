# @package protocol.exponential_unequal
# Skewed noise, with its own scale at each node.
defaults:
  - paper@_here_
  - _self_

noise: exponential
noise_scale: [0.3, 1.3]
