# Half-hourly weather and fluxes above a forest.
credit: Tharandt flux tower 1998, TU Dresden; REddyProc
licence: GPL-2 or later
role: development
origin: measured
address: https://raw.githubusercontent.com/cran/REddyProc/d3962f8bee6bae20e84721064df6fd0e34305254/data
files:
  Example_DETha98.RData: 10acd44274d65dcbf97bceb03582258fe355ebf9a5211083d6671b6a9d0acb18
_target_: formats.from_r
time: row
labels: [Year, DoY, Hour]
truth:
  by: model
  complete: false
  basis: Sunlight drives temperature and the fluxes, and VPD is computed from Tair and rH.
  edges:
    Rg: [H, LE, NEE, Tair]
    Tair: [Tsoil, VPD]
    VPD: [LE]
    rH: [VPD]
