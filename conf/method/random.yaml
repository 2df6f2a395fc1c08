_target_: hmrs.baselines.controls.RandomGraph
edges_per_node: 1.0
bench:
  label: Random graph
  colour: "#777777"
  takes: [zeros, signed]
