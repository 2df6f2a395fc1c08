# Minutes of activity, from watches worn by a few dozen people.
credit: Fuller 2020, Harvard Dataverse
licence: CC0 (this copy)
role: development
origin: measured
notes: Each person gives many rows. `condition` is the device.
address: https://raw.githubusercontent.com/cmu-phil/example-causal-datasets/a23adc349a23fc34d258193b45c60522ca6355b4/real/apple-watch-fitbit/data
files:
  aw-fb-pruned18.data.mixed.numeric.txt: 18c1251c3ebfdd745ce0e5b7389ce2a440e9fba5f9ccf2000a7dbe5f86c345c7
_target_: apple_watch.read
labels: [condition]
truth:
  by: source
  complete: false
  basis: >-
    The tiers are those of CMU's example-causal-datasets. The columns that are computed from others
    are left out.
  tiers: [[age, gender, height, weight], [steps, heart_rate, calories, distance, resting_heart]]
