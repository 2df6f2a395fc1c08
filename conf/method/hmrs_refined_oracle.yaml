_target_: hmrs.RefinedHMRS
link: auto
bench:
  label: Refined H-MRS (oracle order)
  colour: "#56B4E9"
  citation: this project
  warm_up: true
  positive_only: true
  oracle: true
