# Barley (b) and white mustard (s), grown together in pots.
credit: Streibig, in McCullagh and Nelder 1989; agridat
licence: not established for the data; Rdatasets' code is under GPL-3
role: test
origin: measured
address: https://raw.githubusercontent.com/vincentarelbundock/Rdatasets/1dcc2bf5f955cc1224a3e1307256e1fe86b68dae/csv/agridat
files:
  streibig.competition.csv: f3dc35692827326dca8174f700fc30ff910cb41ac9d8e86405e4284df7e6f741
read: {as_measured: true, columns: [bseeds, sseeds, bfwt, sfwt, bdwt, sdwt]}
truth:
  by: model
  complete: false
  basis: The numbers of seeds were chosen, and the fresh and dry weights follow.
  tiers: [[bseeds, sseeds], [bfwt, sfwt, bdwt, sdwt]]
