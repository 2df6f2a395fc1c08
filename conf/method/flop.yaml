_target_: hmrs.baselines.flop.FLOP
penalty: 2.0
restarts: 50
bench:
  label: FLOP
  colour: "#AA3377"
  citation: Wienöbst, Henckel and Weichwald, 2025
  takes: [zeros, signed]
  search:
    penalty: [0.5, 1.0, 2.0, 4.0, 8.0]
