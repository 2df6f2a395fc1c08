# An assembly line, simulated by random forests that were fitted to a real one at Bosch.
credit: Goebler et al., CLeaR 2024
licence: AGPL-3.0
role: development
origin: simulated
address: https://raw.githubusercontent.com/boschresearch/causalAssembly/8da3729e6383f0e1cbe7740bb6ab7ac4977ac7f9/data
files:
  data_sets/n_500_synthdata/assembly_line_500.csv: afc079bfca962a4746afd316713743d7702ebc7ea00f98255cd8289d72ecef0e
  ground_truth/ground_truth.json: 86378888c66089aebb94616dce121b5e8400414112eb221b78dff3a4ca84cab8
_target_: causal_assembly.read
truth:
  by: source
  complete: true
  basis: The simulator's graph, and the order of its stations.
  tiers: [[Station1_*], [Station2_*], [Station3_*], [Station4_*], [Station5_*]]
