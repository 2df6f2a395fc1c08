# Rotifers that graze on algae, in ten experiments with about one sample a day.
credit: Blasius, Rudolf, Weithoff, Gaedke and Fussmann, Nature 577, 2020
licence: MIT
role: development
# With two columns that are joined both ways, no edge can be wrong.
in_means: false
origin: measured
address: https://raw.githubusercontent.com/berndblasius/WaveletAnalysis/5424602a7e4552cc3d60427c14e61f67bcd9e09b/data/chemostat_experiments
folder: chemostat
_target_: chemostat.read
time: day
truth:
  by: source
  complete: true
  basis: Algae raise rotifers, and rotifers lower algae.
  edges: {algae: [rotifers], rotifers: [algae]}
tables:
  chemostat/1: {files: {C1.csv: 93c7a7ad0833e5195b75050baa8f655fb73222008d322488efdcae0f41662a5e}}
  chemostat/2: {files: {C2.csv: c27dcbef59b2033e2d87cc4ee1abc00fbddc6eff22d7d5aaa621f97d16c16494}}
  chemostat/3: {files: {C3.csv: 735c9237fcdff40711f85324260ac8f1b2cba3cf6dac7d50c23d968ee709bc59}}
  chemostat/4: {files: {C4.csv: f3b8d8035a9bf8313a85def163cecce7106023b764d90499305cd64ab5673cd5}}
  chemostat/5: {files: {C5.csv: 136431bf3ef6081af7232938ebcfd84384f0fadbdb5fc770d3bd6b376665943c}}
  chemostat/6: {files: {C6.csv: 222a6961391876d0d07803b88220565ed064fd393e14b395d159aa8f5145aed7}}
  chemostat/7: {files: {C7.csv: 07c8ef4f1f075b05d2c8fa28e9b1602ea8302694749a5f14a45118f9c6de3f44}}
  chemostat/8: {files: {C8.csv: 3bd7afd6b42791ae20b8f94625d45bbcb38e87294dff6448c6b3ac794755888e}}
  chemostat/9: {files: {C9.csv: d6fedb478990f83a9e433b8a172f0dfc8a97956e3daa5833dca0bc6e27e5b943}}
  chemostat/10: {files: {C10.csv: 1a1fe04e70e2fb5367d47cb5e1d0176b3654b84d558adaf2bde734c5c923b4b9}}
