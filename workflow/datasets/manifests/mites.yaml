# Mites that prey on other mites on oranges, digitised from the published figures.
credit: Huffaker et al. 1963; gauseR
licence: GPL-3
role: test
# With two columns that are joined both ways, no edge can be wrong.
in_means: false
origin: measured
address: https://raw.githubusercontent.com/cran/gauseR/1934937f5044e4dc58b75dff77da7722d7c9db0e/data
files:
  huffaker_1963.rda: 8f43415a23c7178e4e90302ae26bc1acc002774c26f5c27a13aa814e14f0182c
_target_: mites.read
time: Weeks
units: Treatment
truth:
  by: model
  complete: true
  basis: Predator and prey act on each other.
  edges: {predator: [prey], prey: [predator]}
