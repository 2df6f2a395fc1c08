# @package protocol.hurdle
# True zeros: the parents decide whether a value is there, and how much.
regime: hurdle
