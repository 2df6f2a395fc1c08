# @package protocol.paper
# Section 5.1 of the paper. The keys are the fields of hmrs.simulation.Protocol.
noise: uniform
noise_scale: [1.0, 1.0]
link: semilog
weight_size: [0.0, 0.3]
graph: uniform
unit_decades: 0.0
hidden_share: 0.0
measurement_error: 0.0
