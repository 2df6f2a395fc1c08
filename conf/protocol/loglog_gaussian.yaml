# @package protocol.loglog_gaussian
# Linear and Gaussian in the logs, so the data cannot settle every direction.
defaults:
  - paper@_here_
  - _self_

link: loglog
weight_size: [0.3, 1.0]
noise: gaussian
noise_scale: [0.3, 1.3]
