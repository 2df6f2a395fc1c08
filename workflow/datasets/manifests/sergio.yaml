# Networks of 100 genes from the SERGIO simulator, without technical noise.
credit: Dibaeinia and Sinha, Cell Systems 2020
licence: GPL-3.0
role: test
origin: simulated
notes: >-
  `condition` is the cell type, which is a hidden cause of the master regulators.
_target_: sergio.read
labels: [condition]
truth:
  by: source
  complete: true
  basis: The simulator's network.
tables:
  sergio_ds4:
    address: https://raw.githubusercontent.com/PayamDiba/SERGIO/a6190b74425112834c8fa9b4b6157d9cb3d1ab88/data_sets/De-noised_100G_3T_300cPerT_dynamics_9_DS4
    files:
      simulated_noNoise_T_0.csv: bd293457875a6b263bdc652f47014e4e54e573f14eaae808bba72ee67f6b0787
      gt_GRN.csv: 93c2a25909e394ffd98bed4b2e789e5effe3a7e4e529c52f8a3cf5b4935d9d95
  sergio_ds5:
    address: https://raw.githubusercontent.com/PayamDiba/SERGIO/a6190b74425112834c8fa9b4b6157d9cb3d1ab88/data_sets/De-noised_100G_4T_300cPerT_dynamics_10_DS5
    files:
      simulated_noNoise_T_0.csv: e735e494c5e2b04b4352ba8560a54f48a8036447956f27858392e5f5e770a35a
      gt_GRN.csv: 93c2a25909e394ffd98bed4b2e789e5effe3a7e4e529c52f8a3cf5b4935d9d95
