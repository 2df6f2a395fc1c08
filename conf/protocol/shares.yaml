# @package protocol.shares
# Each row is divided by its total.
regime: shares
