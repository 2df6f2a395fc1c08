# @package protocol.lagged
# A series: effects take 0 to 3 steps, and a quarter of them feed back.
regime: lagged
