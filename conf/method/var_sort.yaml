_target_: hmrs.baselines.sort_regress.VarSortRegress
bench:
  label: Variance sort
  colour: "#999933"
  citation: Reisach et al., 2021
  takes: [zeros, signed]
