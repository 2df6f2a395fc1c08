# Discharge at 31 gauges of the upper Danube, in summer events and by day.
credit: >-
  Asadi, Davison and Engelke, Annals of Applied Statistics 9(4), 2015, from the Bavarian
  Environmental Agency; the copy in graphicalExtremes
licence: none stated for the data
role: development
origin: measured
address: https://raw.githubusercontent.com/sebastian-engelke/graphicalExtremes/5248c116cb0f9f73709cc7d0c4acaf8e4a008750/data
folder: danube
files:
  danube.rda: 9035302cb5770565c330909c193b407b769b1c59e97c503da8458c20d20dfc99
truth:
  by: source
  complete: true
  basis: The flow connections. Rain is a hidden cause.
tables:
  danube/danube.rda: {_target_: danube.events}
  danube/series: {_target_: danube.days}
