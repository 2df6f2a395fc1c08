# The materials, process and yield of batches in a chemical plant.
credit: Kuhn and Johnson 2013
licence: not established for the data; Rdatasets' code is under GPL-3
role: test
origin: measured
address: https://raw.githubusercontent.com/vincentarelbundock/Rdatasets/1dcc2bf5f955cc1224a3e1307256e1fe86b68dae/csv/modeldata
files:
  chem_proc_yield.csv: ae76bf8ec385fd5dca3b1bc75762ee6080568ed8fa4ec8517e9aa6bf2654a7c9
_target_: chemical_yield.read
truth:
  by: model
  complete: false
  basis: The materials come before the process, and the yield is last.
  tiers: [[bio_*], [man_*], [yield]]
