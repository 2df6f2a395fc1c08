# @package protocol.unequal
# Uniform noise, with its own scale at each node.
defaults:
  - paper@_here_
  - _self_

noise_scale: [0.3, 1.3]
