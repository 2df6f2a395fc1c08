# Ten gene networks from the SynTReN simulator.
credit: >-
  SynTReN: Van den Bulcke et al., 2006, as sampled by Lachapelle et al., ICLR 2020
licence: MIT
origin: simulated
address: https://raw.githubusercontent.com/kurowasan/GraN-DAG/d86ab59325730d742d67b4a1c964bde5145a9b9c/data
folder: syntren
files:
  syntren_p20.zip: ff866971370d6b6eb9648845d69eb81ec5ad9d3640cb33794f876552dc29fe51
_target_: syntren.read
truth:
  by: source
  complete: true
  basis: The simulator's network.
tables:
  syntren/1: {role: development, settings: {number: 1}}
  syntren/2: {role: development, settings: {number: 2}}
  syntren/3: {role: development, settings: {number: 3}}
  syntren/4: {role: test, settings: {number: 4}}
  syntren/5: {role: test, settings: {number: 5}}
  syntren/6: {role: test, settings: {number: 6}}
  syntren/7: {role: test, settings: {number: 7}}
  syntren/8: {role: test, settings: {number: 8}}
  syntren/9: {role: test, settings: {number: 9}}
  syntren/10: {role: test, settings: {number: 10}}
