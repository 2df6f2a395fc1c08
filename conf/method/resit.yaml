_target_: hmrs.baselines.resit.RESIT
alpha: 0.01
bench:
  label: RESIT
  colour: "#882255"
  citation: Peters et al., 2014
  takes: [zeros, signed]
  search:
    alpha: [0.001, 0.01, 0.05]
