# A CRISPR screen of the response to interferon gamma, as counts in single cells.
credit: Papalexi et al., Nature Genetics 53, 2021; the selection in sceptredata
licence: MIT
role: development
origin: measured
address: https://raw.githubusercontent.com/Katsevich-Lab/sceptredata/ec722d5df90dfd34ace6cc9a5745ab6a5c2a6731/data
folder: papalexi
files:
  lowmoi_example_data.rda: e3f8ad09bb4b1d0deeeec2850a2d96f8f5062fef31a9ab1cc080e60560421b6a
_target_: papalexi.read
screen: true
tables:
  papalexi/screen: {}
