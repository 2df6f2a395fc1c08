_target_: hmrs.baselines.poisson_mrs.PoissonMRS
penalty: 1.1
bench:
  label: Poisson MRS (our code)
  colour: "#EE6677"
  citation: Park and Park, 2019; our implementation
  takes: [zeros]
  search:
    penalty: [0.8, 1.1, 1.5, 2.0]
