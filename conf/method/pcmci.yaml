_target_: hmrs.baselines.pcmci.PCMCI
alpha: 0.001
max_lag: 3
bench:
  label: PCMCI+
  colour: "#C23B22"
  citation: Runge, 2020
  takes: [zeros, signed, time, units]
  search:
    alpha: [0.001, 0.01]
    max_lag: [3, 1]
