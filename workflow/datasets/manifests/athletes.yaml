# Blood counts and body measures of Australian athletes.
credit: Telford and Cunningham 1991; DAAG
licence: not established for the data; Rdatasets' code is under GPL-3
role: development
origin: measured
address: https://raw.githubusercontent.com/vincentarelbundock/Rdatasets/1dcc2bf5f955cc1224a3e1307256e1fe86b68dae/csv/DAAG
files:
  ais.csv: be935334eb1ef053e155d888dc9d86134a6afab6f5a3db73ce783187b7d460f3
read: {as_measured: true, exclude: [rownames, sex, sport]}
truth:
  by: model
  complete: false
  basis: >-
    bmi and lbm are computed from other columns, and the other edges rest on physiology. Sex is a
    hidden cause.
  edges:
    ht: [bmi, wt]
    pcBfat: [lbm]
    rcc: [hc, hg]
    wt: [bmi, lbm]
