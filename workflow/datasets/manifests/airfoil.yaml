# The noise of wing sections in a wind tunnel.
credit: Brooks, Pope and Marcolini 1989, NASA; UCI
licence: CC0 (this copy)
role: development
origin: measured
notes: The settings were not balanced, so they correlate.
address: https://raw.githubusercontent.com/cmu-phil/example-causal-datasets/a23adc349a23fc34d258193b45c60522ca6355b4/real/airfoil-self-noise/data
files:
  airfoil-self-noise.continuous.txt: a4b67505448b44375383feed4af3e7e80bfd4dac87d82710031dfecbf4674077
read: {as_measured: true}
truth:
  by: source and model
  complete: false
  basis: >-
    The tiers are those of CMU's example-causal-datasets. The edges follow the experiment, which set
    the chord, the angle of attack and the speed.
  edges:
    Attack: [Displacement, Pressure]
    Chord: [Displacement, Pressure]
    Displacement: [Pressure]
    Frequency: [Pressure]
    Velocity: [Displacement, Pressure]
  tiers: [[Chord, Attack, Velocity], [Frequency, Displacement], [Pressure]]
