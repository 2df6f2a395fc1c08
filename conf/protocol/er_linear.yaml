# @package protocol.er_linear
# A random graph with d edges for each variable, linear on the logs.
_target_: hmrs.simulation.draw_standard
graph: er
mechanism: linear
noise: gaussian
