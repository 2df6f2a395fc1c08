# @package protocol.seasonal
# A series with a trend and a season of 24 steps in every variable.
regime: seasonal
