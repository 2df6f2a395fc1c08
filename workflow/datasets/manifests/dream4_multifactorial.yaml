# Steady states of networks of 100 genes, from the DREAM4 challenge.
credit: >-
  DREAM4, by GeneNetWeaver: Marbach, Schaffter, Prill et al., 2009-2010; the copy in KBoost
licence: GPL-2 or GPL-3 (this copy)
role: development
group: dream4
origin: simulated
address: https://raw.githubusercontent.com/Luisiglm/KBoost/c6ab4a6c5dc571485d289a3d6ac6f8d9f6bce1bc/data
_target_: dream4.steady_states
truth:
  by: source
  complete: true
  basis: The challenge's gold standard.
tables:
  dream4_multifactorial_1:
    files:
      D4_multi_1.RData: 630fa764a3df7f552070ec3a80ef71f9276d60284508e74eb7a3e985c0a05b46
      G_D4_multi_1.RData: 5e91c044387238948cc5008a9d5c55c09baaa608afadf3d49bfe69626af57c9a
  dream4_multifactorial_2:
    files:
      D4_multi_2.RData: 5f808831eb2c9485f9195613307285b230bffa913935ab64e296c86e05a16a43
      G_D4_multi_2.RData: 6535da55a4ad9cacf59cb59e1ed4e200efa6b5fea7933e93ef6beac9647b5e48
