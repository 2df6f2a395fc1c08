_target_: hmrs.baselines.ges.GES
penalty: 0.5
bench:
  label: GES
  colour: "#E69F00"
  citation: Chickering, 2002
  takes: [zeros, signed]
  search:
    penalty: [0.25, 0.5, 1.0, 2.0, 4.0]
