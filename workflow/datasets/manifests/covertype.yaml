# The terrain of forest plots, and the shade that is computed from it.
credit: Blackard and Dean 1999, UCI
licence: CC0 (this copy)
role: development
origin: measured
address: https://raw.githubusercontent.com/cmu-phil/example-causal-datasets/a23adc349a23fc34d258193b45c60522ca6355b4/real/covertype/data
files:
  covtype.11vars.10000.mixed.maximum.7.txt: f9d186df01b97a7172fe397218a378ccac94a750d30e3aeb8be1efe8700f7a1a
read: {as_measured: true, exclude: [Type]}
truth:
  by: source and model
  complete: false
  basis: >-
    The tiers are those of CMU's example-causal-datasets. The edges follow from how shade is
    computed.
  edges: {Aspect: [Shade12, Shade3, Shade9], Slope: [Shade12, Shade3, Shade9]}
  tiers:
    - [Aspect, Elevation, Slope]
    - [Horiz-Fire, Horiz-hydr, Horiz-road, Vert-hydr]
    - [Shade9, Shade12, Shade3]
