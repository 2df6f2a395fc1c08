# @package protocol.additive
# Parts add up on the raw scale.
regime: additive
