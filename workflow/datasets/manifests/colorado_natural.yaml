# Monthly natural flow at 29 gauges of the Colorado basin, from October 1905.
credit: US Bureau of Reclamation
licence: CC0
role: development
origin: measured
notes: The flows are corrected for dams and use, and partly filled in. A few are zero or negative.
address: https://raw.githubusercontent.com/BoulderCodeHub/CoRiverNF/18ce26a8a863ecce6192978c64239e6eab9994ca/data
files:
  monthlyTot.rda: d5746d96406d324056d0914217755f9ea721f0cdefb669ef9feecbeb4f59ffdb
_target_: colorado_natural.read
time: row
truth:
  by: model
  complete: true
  basis: >-
    The river network, under which a gauge's flow is the sum of its parents' and of the source's
    local inflow. Snow and the season are hidden causes.
  edges:
    Alamo: [Parker]
    Archuleta: [Bluff]
    BlueMesa: [Crystal]
    Bluff: [LeesFerry]
    Cameo: [CiscoColorado]
    Cameron: [GrandCanyon]
    CiscoColorado: [LeesFerry]
    CiscoDolores: [CiscoColorado]
    Crystal: [GrandJunction]
    Davis: [Parker]
    Fontenelle: [GreenRiverWY]
    GlenwoodSprings: [Cameo]
    GrandCanyon: [Hoover]
    GrandJunction: [CiscoColorado]
    GreenRiverUTGreen: [LeesFerry]
    GreenRiverUTSanRafael: [LeesFerry]
    GreenRiverWY: [Greendale]
    Greendale: [GreenRiverUTGreen]
    Hoover: [Davis]
    LeesFerry: [GrandCanyon]
    LeesFerryParia: [GrandCanyon]
    Lily: [GreenRiverUTGreen]
    Littlefield: [Hoover]
    Maybell: [GreenRiverUTGreen]
    Parker: [Imperial]
    Randlett: [GreenRiverUTGreen]
    TaylorPark: [BlueMesa]
    Watson: [GreenRiverUTGreen]
