# @package protocol.loglog
# The log-log model of Appendix A, with unequal noise.
defaults:
  - paper@_here_
  - _self_

link: loglog
weight_size: [0.3, 1.0]
noise_scale: [0.3, 1.3]
