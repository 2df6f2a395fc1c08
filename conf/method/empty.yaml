_target_: hmrs.baselines.controls.EmptyGraph
bench:
  label: Empty graph
  colour: "#BBBBBB"
  takes: [zeros, signed]
