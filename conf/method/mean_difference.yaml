_target_: hmrs.baselines.mean_difference.MeanDifference
alpha: 0.0001
bench:
  label: Mean difference
  colour: "#E07B39"
  citation: a rank-sum test of each variable under each target
  takes: [zeros, signed, conditions, targets]
  search:
    alpha: [1.0e-10, 1.0e-6, 0.0001, 0.01]
