# @package protocol.released
# The paper's released code: small noise, with its own scale at each node.
defaults:
  - paper@_here_
  - _self_

noise_scale: [0.1, 0.3]
