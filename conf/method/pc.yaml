_target_: hmrs.baselines.pc.PC
alpha: 0.05
bench:
  label: PC
  colour: "#009E73"
  citation: Spirtes, Glymour and Scheines, 2000
  takes: [zeros, signed]
  search:
    alpha: [0.001, 0.01, 0.05, 0.1, 0.2]
