# @package protocol.hubs
# A few nodes cause most others.
defaults:
  - paper@_here_
  - _self_

graph: hubs
