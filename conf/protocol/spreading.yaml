# @package protocol.spreading
# A power law whose noise widens or narrows with the expected value.
regime: spreading
