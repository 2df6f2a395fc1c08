# @package protocol.growth
# A series whose equations hold for the growth rates.
regime: growth
