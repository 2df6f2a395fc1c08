# @package protocol.counts
# Negative binomial counts.
regime: counts
