# @package protocol.missing
# 15% of the cells are missing, completely at random.
regime: missing
