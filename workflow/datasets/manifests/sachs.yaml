# Flow cytometry of 11 signalling proteins, under nine conditions.
credit: Sachs, Perez, Pe'er, Lauffenburger and Nolan, Science 308, 2005
licence: CC0 (this copy)
role: development
# The first condition alone and all nine pooled are different problems, and each entry counts.
group: null
origin: measured
address: https://raw.githubusercontent.com/cmu-phil/example-causal-datasets/a23adc349a23fc34d258193b45c60522ca6355b4/real/sachs/data
folder: sachs
files:
  sachs.2005.continuous.txt: a488589b0f021b2a261ff2c696a908c6823051b0d98693e0fa0e78bb12097063
truth:
  by: source
  complete: true
  basis: The consensus network of 17 edges, as GraN-DAG lists it.
  edges:
    raf: [mek]
    mek: [erk]
    erk: [akt]
    plc: [pip2, pip3]
    pip3: [pip2]
    pka: [raf, mek, erk, akt, p38, jnk]
    pkc: [raf, mek, pka, p38, jnk]
tables:
  sachs/sachs.2005.continuous.txt: {}
  sachs/conditions: {in_means: false, _target_: sachs.with_conditions}
