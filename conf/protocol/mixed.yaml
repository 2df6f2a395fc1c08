# @package protocol.mixed
# Each node is saturating, additive, spreading, log-log or semi-log, at random.
regime: mixed
