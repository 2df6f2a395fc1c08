# @package protocol.knockdown
# A control, and a knock-down of each of half the variables.
regime: knockdown
