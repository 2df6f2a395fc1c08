# @package protocol.measured
# Gaussian measurement error on the logs, about half as large as the noise.
defaults:
  - paper@_here_
  - _self_

measurement_error: 0.15
