# Monthly prices of milk, butter and cheese in the United States.
credit: As used by Assaad, Devijver and Gaussier, JAIR 73, 2022
licence: none stated
role: test
origin: measured
address: https://raw.githubusercontent.com/ckassaad/causal_discovery_for_time_series/15d8f48d154475316a39815c72813c9f22639c88/data/dairy_markets
folder: dairy
files:
  Butter.csv: d7869a37255a97b576ab1469f355d1719d6fb21db8e9713efff643d28bbd26a7
  Cheese.csv: 5fb19a7c5df9e5e6eb0fae3c4f758cfac802a4bccacbd4c45c98a1b28e54db41
  Milk.csv: c24579a6bc27e941845eb4927be1cd4618bb1432349fd66317a90c97a2dc936a
_target_: dairy.read
time: Date
truth:
  by: source
  complete: true
  basis: The graph of that paper.
  edges: {milk: [butter, cheese]}
tables:
  dairy/series: {}
