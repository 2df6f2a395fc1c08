command: [Rscript, "{here}/partial.R", "{data}", "{out}", "{cutoff}"]
cutoff: 0.2
bench:
  label: Partial correlation
