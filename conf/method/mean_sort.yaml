_target_: hmrs.baselines.sort_regress.MeanSortRegress
bench:
  label: Mean sort
  colour: "#665522"
  takes: [zeros, signed]
