# @package protocol.gaussian
# Gaussian noise of one scale.
defaults:
  - paper@_here_
  - _self_

noise: gaussian
