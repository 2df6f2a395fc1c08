# Plans, costs and prices of housing projects.
credit: Rafiei and Adeli 2016, UCI
licence: CC0 (this copy)
role: development
origin: measured
notes: >-
  The file only numbers its columns. Their names are a model's recollection of UCI's description,
  and are unchecked.
address: https://raw.githubusercontent.com/cmu-phil/example-causal-datasets/a23adc349a23fc34d258193b45c60522ca6355b4/real/residential-building/data
files:
  residential-building.continuous.txt: 82573a0f912c5fffb3e96893cc574163f26c508bd39545d5489996392e195845
_target_: residential_building.read
truth:
  by: model
  complete: false
  basis: What was planned or estimated comes before what the project cost and fetched.
  edges:
    est_unit_cost: [actual_cost, est_total_cost]
    floor_area: [est_total_cost]
    start_price: [sale_price]
  tiers:
    - [floor_area, lot_area, est_total_cost, est_unit_cost, est_unit_cost_base_year, start_price]
    - [duration, sale_price, actual_cost]
