# @package protocol.hidden
# Unobserved common causes, three for every ten observed nodes.
defaults:
  - paper@_here_
  - _self_

hidden_share: 0.3
