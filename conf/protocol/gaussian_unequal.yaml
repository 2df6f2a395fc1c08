# @package protocol.gaussian_unequal
# Gaussian noise, with its own scale at each node.
defaults:
  - paper@_here_
  - _self_

noise: gaussian
noise_scale: [0.3, 1.3]
