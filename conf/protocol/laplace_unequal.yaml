# @package protocol.laplace_unequal
# Heavy-tailed noise, with its own scale at each node.
defaults:
  - paper@_here_
  - _self_

noise: laplace
noise_scale: [0.3, 1.3]
