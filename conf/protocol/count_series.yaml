# @package protocol.count_series
# A series of negative binomial counts.
regime: count_series
