# Five genes in yeast, after galactose switched them on.
credit: Cantone et al., Cell 2009
licence: none stated
role: test
origin: measured
address: https://raw.githubusercontent.com/jeduaardo/tese/bb8b3d019db5343fe099e7dc9a9e415b5bbd383a/Problemas/IRMA
files:
  ExpressionData_IRMA_1.csv: a7d60cbc10c97395c19cb4d55d56934beaf326cea1f526d51dedb4a1e15ddf57
  refNetwork.csv: c663e33e372bcba2c6464577263516187a1d240b13272d3134f807b8408ee609
_target_: irma.read
time: row
truth:
  by: source
  complete: true
  basis: >-
    The network that the authors built into the yeast. GAL4 and GAL80 act on each other as proteins.
tables:
  irma_switch_on: {}
