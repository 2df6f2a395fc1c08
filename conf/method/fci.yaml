_target_: hmrs.baselines.fci.FCI
alpha: 0.01
bench:
  label: FCI
  colour: "#2A7F7F"
  citation: Spirtes, Glymour and Scheines, 2000
  takes: [zeros, signed]
  search:
    alpha: [0.001, 0.01, 0.05]
