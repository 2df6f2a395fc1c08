# Simulated fMRI signals of brain regions.
credit: Smith et al., NeuroImage 2011; Nauta et al. 2019
licence: none stated
role: development
group: fmri
origin: simulated
address: https://raw.githubusercontent.com/ckassaad/causal_discovery_for_time_series/15d8f48d154475316a39815c72813c9f22639c88/data/fMRI_processed_by_Nauta
_target_: fmri.netsim
time: row
truth:
  by: source
  complete: true
  basis: The simulator's graph.
tables:
  netsim_3:
    files:
      returns/timeseries3.csv: eb21aa2fb6bbd9e91d19c5a9fb6ad94a2d92dc565c53dbc6e34320904c0b567b
      ground_truth/sim3_gt_processed.csv: c8cdd6c1d8d31a2726cc218b76d9e3dbe5df5cecd3df3ffdc3da42875bdb93df
  netsim_6:
    files:
      returns/timeseries6.csv: 7d40c09ed455c4f06cc848546a24ee8b7e90f47979ef33b6244760283d9f90d4
      ground_truth/sim6_gt_processed.csv: 84e75717889c06998cbf86d9c0a94fb144401d8435bfe64c8a1104216224b0c5
  netsim_7:
    files:
      returns/timeseries7.csv: f3b2013dc521e77025f57eeafe86bc017ddbc6a5d7da7e81d5678d48a0c67ec0
      ground_truth/sim7_gt_processed.csv: 2477a4b564a5b2a9bdc931ede273e9653d81ac13d8b71c01ef436618d07c3c78
