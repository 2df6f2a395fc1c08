# @package protocol.dense
# The log-log model with weights small enough for many parents: use it with a large d.
defaults:
  - loglog@_here_
  - _self_

weight_size: [0.2, 0.6]
