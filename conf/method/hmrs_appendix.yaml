_target_: hmrs.HMRS
ridge_alpha: cv
enet_alpha: 0.01
l1_ratio: 0.9
threshold: 0.1
max_parents: null
threshold_mode: median
bench:
  label: H-MRS (Appendix E)
  colour: "#994F00"
  citation: Zhao, CLeaR 2026
  warm_up: true
  positive_only: true
