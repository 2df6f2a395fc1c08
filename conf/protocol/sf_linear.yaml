# @package protocol.sf_linear
# A scale-free graph with d edges for each variable, linear on the logs.
_target_: hmrs.simulation.draw_standard
graph: sf
mechanism: linear
noise: gaussian
