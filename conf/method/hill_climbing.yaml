_target_: hmrs.baselines.hill_climbing.HillClimbing
penalty: 0.5
bench:
  label: Hill climbing
  colour: "#8C564B"
  citation: Koller and Friedman, 2009
  takes: [zeros, signed]
  search:
    penalty: [0.25, 0.5, 1.0, 2.0, 4.0]
