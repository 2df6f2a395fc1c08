_target_: hmrs.baselines.var_lingam.VARLiNGAM
threshold: 0.05
max_lag: 3
bench:
  label: VARLiNGAM
  colour: "#A0459C"
  citation: Hyvärinen, Zhang, Shimizu and Hoyer, 2010
  takes: [zeros, signed, time, units]
  search:
    threshold: [0.2, 0.1, 0.05]
