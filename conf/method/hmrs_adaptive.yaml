_target_: hmrs.AdaptiveHMRS
feedback: false
bench:
  label: Adaptive H-MRS
  colour: "#003B64"
  citation: this project
  warm_up: true
  takes: [zeros, signed, gaps, conditions, targets, batches, sizes, time, units, kinds]
