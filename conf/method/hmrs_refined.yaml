_target_: hmrs.RefinedHMRS
link: auto
bench:
  label: Refined H-MRS
  colour: "#0072B2"
  citation: this project
  warm_up: true
  positive_only: true
