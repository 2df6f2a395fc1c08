# The latencies of 16 services in a small test system.
credit: Pan et al., DyCause, ISSTA 2021
licence: Apache-2.0
role: development
origin: measured
notes: >-
  `view` is in other units than the rest.
address: https://raw.githubusercontent.com/PanYicheng/dycause_rca/b3f0f688432bdfac07369f37297b631486abedc0/data/pymicro
files:
  rawdata.xlsx: 135ef4e30d08bbc5f4d161d383f0c0e058976dc13135f827354661ce44827739
  true_callgraph.xlsx: 335c5df40d8a6b906d070672523c748bc3ca4c8dada5c985658e4c99ca5e3c3c
_target_: pymicro.read
time: row
truth:
  by: source
  complete: true
  basis: The source's call graph, reversed, since a delay passes from the callee to its caller.
