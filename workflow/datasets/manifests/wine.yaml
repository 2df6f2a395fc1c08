# The chemistry of Portuguese wines, and their tasters' scores.
credit: Cortez et al. 2009, UCI
licence: CC0 (this copy)
role: development
origin: measured
address: https://raw.githubusercontent.com/cmu-phil/example-causal-datasets/a23adc349a23fc34d258193b45c60522ca6355b4/real/wine-quality/data
read: {as_measured: true}
truth:
  by: source and model
  complete: false
  basis: The tiers are those of CMU's example-causal-datasets. The few edges rest on chemistry.
  edges:
    alcohol: [density, quality]
    fixed_acidity: [density, pH]
    residual_sugar: [density]
    volatile_acidity: [quality]
  tiers:
    - [fixed_acidity, volatile_acidity, citric_acid, residual_sugar, chlorides, free_sulfur_dioxide,
      total_sulfur_dioxide, density, pH, sulphates, alcohol]
    - [quality]
tables:
  wine_red:
    files:
      winequality-red.continuous.txt: 3b4dc8fcf0ff171f3112a5f2c8532c811e624410ec8f2224ba4378cb2638557c
  wine_white:
    files:
      winequality-white.continuous.txt: e7eafbd4e008c9ffc9732b926dda82bbc13b6f080a9e187444bbff956afa289e
