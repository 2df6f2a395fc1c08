_target_: hmrs.baselines.var_granger.VARGranger
alpha: 0.001
max_lag: 3
bench:
  label: VAR
  colour: "#6B8E23"
  citation: Granger, 1969
  takes: [zeros, signed, time, units]
  search:
    alpha: [0.0001, 0.001, 0.01]
    max_lag: [3, 1]
