# @package protocol.censored
# Up to 30% of each column lies below a detection limit, and is recorded as 0.
regime: censored
