# @package protocol.er_mlp
# A random graph with d edges for each variable, each a neural network of its parents' logs.
_target_: hmrs.simulation.draw_standard
graph: er
mechanism: mlp
noise: gaussian
