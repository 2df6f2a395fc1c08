# @package protocol.saturating
# Each parent activates or represses along a Hill curve.
regime: saturating
