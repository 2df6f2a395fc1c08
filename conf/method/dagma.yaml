_target_: hmrs.baselines.dagma.DAGMA
penalty: 0.03
threshold: 0.3
bench:
  label: DAGMA
  colour: "#17A2B8"
  citation: Bello, Aragam and Ravikumar, 2022
  takes: [zeros, signed]
  search:
    threshold: [0.3, 0.1, 0.03]
