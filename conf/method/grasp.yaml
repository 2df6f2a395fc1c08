_target_: hmrs.baselines.grasp.GRaSP
penalty: 2.0
depth: 3
bench:
  label: GRaSP
  colour: "#6A51A3"
  citation: as in causal-learn, Zheng et al., 2024
  takes: [zeros, signed]
  search:
    penalty: [0.25, 0.5, 1.0, 2.0, 4.0]
