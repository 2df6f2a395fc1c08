# Hourly rentals of bicycles in Seoul, with the weather.
credit: Sathishkumar, Park and Cho 2020, UCI
licence: CC0 (this copy)
role: development
origin: measured
notes: Only the hours in which the service ran.
address: https://raw.githubusercontent.com/cmu-phil/example-causal-datasets/a23adc349a23fc34d258193b45c60522ca6355b4/real/seoul-bike/data
files:
  seoul-bike.mixed.maximum.4.txt: a7e32e926f2e8733b69fb0e050eead749bf7a7c508ef627c928cf1bfcf7d018e
_target_: seoul_bike.read
time: time
truth:
  by: model
  complete: false
  basis: The hour comes before the weather, and both before the rentals.
  tiers:
    - [Hour]
    - [Temperature, Humidity, WindSpeed, Visibility, DewPointTemperature, SolarRadiation, Rainfall,
      Snowfall]
    - [RentedBikeCount]
