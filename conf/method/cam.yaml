_target_: hmrs.baselines.cam.CAM
alpha: 0.001
degrees_of_freedom: 6
bench:
  label: CAM (our code)
  colour: "#117733"
  citation: Bühlmann, Peters and Ernest, 2014; our implementation
  takes: [zeros, signed]
  search:
    degrees_of_freedom: [4, 6, 9]
