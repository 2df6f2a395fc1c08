_target_: hmrs.baselines.sort_regress.R2SortRegress
bench:
  label: R² sort
  colour: "#44AA99"
  citation: Reisach et al., 2023
  takes: [zeros, signed]
