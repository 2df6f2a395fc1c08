# @package protocol.size
# A hidden size multiplies every variable.
regime: size
