_target_: hmrs.baselines.genie3.GENIE3
trees: 100
edges_per_node: 1.0
bench:
  label: GENIE3 (our code)
  colour: "#4D9221"
  citation: Huynh-Thu et al., 2010; our implementation
  takes: [zeros, signed]
  search:
    edges_per_node: [0.5, 1.0, 2.0]
