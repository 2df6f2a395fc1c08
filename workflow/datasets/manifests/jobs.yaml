# A randomised workshop for job seekers.
credit: JOBS II; Vinokur and Schul 1997
licence: not established for the data; Rdatasets' code is under GPL-3
role: test
origin: measured
address: https://raw.githubusercontent.com/vincentarelbundock/Rdatasets/1dcc2bf5f955cc1224a3e1307256e1fe86b68dae/csv/mediation
files:
  jobs.csv: 88d5cce12930f3d111597cf15b7c0cd3e7fa7f316f718de7024e147b9756fb9f
read: {as_measured: true, columns: [treat, age, sex, econ_hard, depress1, job_seek, depress2]}
truth:
  by: model
  complete: false
  basis: The order in time.
  tiers: [[treat, age, sex, econ_hard, depress1], [job_seek], [depress2]]
