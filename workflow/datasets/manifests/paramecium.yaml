# Didinium that preys on Paramecium in a flask.
credit: Veilleux 1979; Jost and Ellner 2000; rEDM
licence: BSD-2-Clause
role: development
# With two columns that are joined both ways, no edge can be wrong.
in_means: false
origin: measured
notes: Two rows of the source are out of the order of time, and are sorted here.
address: https://raw.githubusercontent.com/cran/rEDM/72d86ce7734e7a5b189836fd64d0e34a82ffa878/data
files:
  paramecium_didinium.RData: 15beb5252059c46e7eb421f84c7320deddfa6b2271e9641ab439b63133839ffb
_target_: formats.from_r
time: time
truth:
  by: model
  complete: true
  basis: Predator and prey act on each other.
  edges: {didinium: [paramecium], paramecium: [didinium]}
