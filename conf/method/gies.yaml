_target_: hmrs.baselines.gies.GIES
penalty: 0.5
bench:
  label: GIES
  colour: "#B8860B"
  citation: Hauser and Bühlmann, 2012
  takes: [zeros, signed, conditions, targets]
  search:
    penalty: [0.25, 0.5, 1.0, 2.0, 4.0]
