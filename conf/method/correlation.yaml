_target_: hmrs.baselines.correlation.Correlation
alpha: 0.05
bench:
  label: Correlation
  colour: "#555566"
  takes: [zeros, signed]
  search:
    alpha: [1.0e-10, 0.0001, 0.05]
