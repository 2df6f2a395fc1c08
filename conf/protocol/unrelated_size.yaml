# @package protocol.unrelated_size
# No edges: the variables share only a hidden size.
regime: unrelated_size
