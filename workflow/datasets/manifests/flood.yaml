# One flood at 42 river gauges, read every 15 minutes.
credit: >-
  CausalRivers: Stein et al., ICLR 2025, from German state agencies; a third party's copy, not
  checked against the authors' archive
licence: dl-de/by-2-0
role: test
origin: measured
address: https://raw.githubusercontent.com/thomas-dsl-johnson/ACORN/8e9e2a9c139ffdd0786e2f57c5e34f620e95a2bc/data/ground_truth_available/Causal_River/Flood
folder: causalrivers
files:
  rivers_ts_flood.csv: 86aa0b64bf399c44588e1ae2e3aea9e38ef5514226c1ce65a801f2c80f0f2f66
_target_: formats.from_csv
truth:
  by: source
  complete: true
  basis: The flow connections. Rain is a hidden cause.
  edges:
    177: [176]
    176: [175]
    175: [174]
    153: [152]
    152: [174]
    120: [174]
    824: [174]
    709: [957]
    957: [956]
    956: [175]
    958: [957]
    702: [701]
    701: [700]
    700: [990]
    990: [175]
    1086: [1085]
    1085: [1084]
    1084: [990]
    377: [376, 378]
    376: [175]
    378: [175]
    393: [175]
    395: [175]
    569: [175]
    1083: [175]
    706: [547]
    547: [546]
    546: [176]
    640: [431]
    431: [176]
    844: [431]
    59: [257]
    257: [176]
    399: [398]
    398: [176]
    1072: [1071]
    1071: [176]
    77: [176]
    119: [176]
    475: [176]
    847: [176]
tables:
  causalrivers/rivers_ts_flood.csv: {labels: [datetime]}
  causalrivers/series: {time: datetime}
