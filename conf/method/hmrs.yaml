_target_: hmrs.HMRS
ridge_alpha: 0.1
enet_alpha: 0.01
l1_ratio: 0.9
threshold: 0.05
max_parents: 2
threshold_mode: absolute
bench:
  label: H-MRS
  colour: "#D55E00"
  citation: Zhao, CLeaR 2026
  warm_up: true
  positive_only: true
  search:
    ridge_alpha: [0.01, 0.1, 1.0]
    enet_alpha: [0.001, 0.01, 0.03]
    threshold: [0.005, 0.02, 0.05, 0.1]
    max_parents: [1, 2, 4]
