# @package protocol.unrelated_series
# No edges: series with trends, half of which wander.
regime: unrelated_series
