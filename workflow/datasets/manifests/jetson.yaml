# The settings and performance of a Jetson TX2 computer.
credit: Iqbal et al., Unicorn, EuroSys 2022
licence: MIT
role: test
origin: measured
notes: The source gives this file for many workloads, so which one ran is unknown.
address: https://raw.githubusercontent.com/softsys4ai/unicorn/4f50f9ff15429b0ac6ad0a99fbe4cfdd17e360fc/data/bug/multi/TX2/SQLite
files:
  data.csv: 382511daca396a017540e228a2818bc94e4e328be3797e06dc59261faea10952
_target_: jetson.read
truth:
  by: model
  complete: false
  basis: The cores and clock rates were chosen, and all else follows.
  tiers:
    - [cores, core_freq, gpu_freq, emc_freq]
    - [cycles, instructions, cache-misses, cache-references, branch-misses, context-switches,
      migrations, minor-faults, cpu_utilization, inference_time, total_energy_consumption,
      gpu_energy_consumption, cpu_energy_consumption, cpu_temp, gpu_temp]
