# @package protocol.rescaled
# The paper's data, with each column in units up to 1,000 times larger or smaller.
defaults:
  - paper@_here_
  - _self_

unit_decades: 3.0
