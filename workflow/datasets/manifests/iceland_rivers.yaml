# Daily flow of two rivers in Iceland, with the weather.
credit: Tong, Thanoon and Gudmundsson 1985; tseries
licence: GPL-2 or GPL-3
role: development
origin: measured
address: https://raw.githubusercontent.com/cran/tseries/06acaa1915cfc96430e157237ee0694360c3b7df/data
files:
  ice.river.rda: 4d032b18253156f4c5eb1bf4749826ee950fcd0ddb470a4062cf02784d854853
_target_: iceland_rivers.read
time: row
truth:
  by: model
  complete: false
  basis: Rain and melting snow feed both rivers. How rain and temperature are linked is not known.
  edges: {prec: [flow_jok, flow_vat], temp: [flow_jok, flow_vat]}
  tiers: [[prec, temp], [flow_vat, flow_jok]]
