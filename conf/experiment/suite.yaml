# @package _global_
# Every public source with a whole or partial graph. The test sources are scored only once a design
# is fixed. A source that has several tables of the same rows gives one: the series, or else the
# table with all of its rows.
defaults:
  - override /protocol: []

name: suite
datasets:
  # Development, with a whole graph
  cascaded_tanks: {table: cascaded_tanks}
  causal_assembly: {table: causal_assembly}
  chemostat_1: {table: chemostat/1}
  chemostat_2: {table: chemostat/2}
  chemostat_3: {table: chemostat/3}
  chemostat_4: {table: chemostat/4}
  chemostat_5: {table: chemostat/5}
  chemostat_6: {table: chemostat/6}
  chemostat_7: {table: chemostat/7}
  chemostat_8: {table: chemostat/8}
  chemostat_9: {table: chemostat/9}
  chemostat_10: {table: chemostat/10}
  colorado_natural: {table: colorado_natural}
  danube: {table: danube/danube.rda}
  danube_days: {table: danube/series}
  dream4_10_1: {table: dream4/size10_1}
  dream4_10_2: {table: dream4/size10_2}
  dream4_10_3: {table: dream4/size10_3}
  dream4_multifactorial_1: {table: dream4_multifactorial_1}
  dream4_multifactorial_2: {table: dream4_multifactorial_2}
  fmri_feedback_4: {table: fmri_feedback_4}
  fmri_feedback_9: {table: fmri_feedback_9}
  great_lakes: {table: great_lakes}
  light_tunnel: {table: light_tunnel/uniform_reference.csv, nonpositive: drop-rows}
  lynx_hare: {table: lynx_hare}
  netsim_3: {table: netsim_3}
  netsim_6: {table: netsim_6}
  netsim_7: {table: netsim_7}
  paramecium: {table: paramecium}
  petshop_issues_high: {table: petshop_issues_high}
  petshop_issues_low: {table: petshop_issues_low}
  pymicro: {table: pymicro}
  sachs_7466: {table: sachs/sachs.2005.continuous.txt}
  syntren_1: {table: syntren/1}
  syntren_2: {table: syntren/2}
  syntren_3: {table: syntren/3}
  web: {table: it_monitoring/web/series}
  # Development, with some edges or an order
  airfoil: {table: airfoil}
  apple_watch: {table: apple_watch}
  athletes: {table: athletes}
  covertype: {table: covertype}
  forest_flux: {table: forest_flux}
  iceland_rivers: {table: iceland_rivers}
  jdk: {table: jdk}
  lalonde: {table: lalonde}
  power_plant: {table: power_plant}
  residential_building: {table: residential_building}
  seoul_bike: {table: seoul_bike}
  wastewater: {table: wastewater}
  wine_red: {table: wine_red}
  wine_white: {table: wine_white}
  # Test, with a whole graph
  alarms_18: {table: alarms_18}
  alarms_24: {table: alarms_24}
  alarms_25: {table: alarms_25}
  antivirus: {table: it_monitoring/antivirus/series}
  dairy: {table: dairy/series}
  dream4_100_1: {table: dream4/size100_1}
  dream4_100_2: {table: dream4/size100_2}
  flood: {table: causalrivers/series}
  heaters: {table: heaters}
  irma_switch_on: {table: irma_switch_on}
  mites: {table: mites}
  sergio_ds4: {table: sergio_ds4}
  sergio_ds5: {table: sergio_ds5}
  storm: {table: it_monitoring/storm/series}
  syntren_4: {table: syntren/4}
  syntren_5: {table: syntren/5}
  syntren_6: {table: syntren/6}
  syntren_7: {table: syntren/7}
  syntren_8: {table: syntren/8}
  syntren_9: {table: syntren/9}
  syntren_10: {table: syntren/10}
  # Test, with some edges or an order
  births: {table: births}
  chemical_yield: {table: chemical_yield}
  energy_efficiency: {table: energy_efficiency}
  jetson: {table: jetson}
  jobs: {table: jobs}
  plant_competition: {table: plant_competition}
  star: {table: star}
most_rows: 6000
# The methods for tables get the series too, without their times.
methods:
  - hmrs_adaptive
  - hmrs
  - hmrs_refined
  - pc_log
  - ges_log
  - flop
  - flop_log
  - flop_log_bagged
  - direct_lingam
  - direct_lingam_log
  - genie3_log
  - var_granger_log
  - var_lingam_log
  - pcmci_log
  - correlation_log
  - var_sort
  - var_sort_log
  - r2_sort_log
  - mean_sort
  - empty
  - random
only_on:
  var_granger_log: &series
    [alarms_18, alarms_24, alarms_25, antivirus, cascaded_tanks, chemostat_1, chemostat_2,
     chemostat_3, chemostat_4, chemostat_5, chemostat_6, chemostat_7, chemostat_8, chemostat_9,
     chemostat_10, colorado_natural, dairy, danube_days, dream4_10_1, dream4_10_2, dream4_10_3,
     dream4_100_1, dream4_100_2, flood, fmri_feedback_4, fmri_feedback_9, forest_flux, great_lakes,
     heaters, iceland_rivers, irma_switch_on, lynx_hare, mites, netsim_3, netsim_6, netsim_7,
     paramecium, pymicro, seoul_bike, storm, web]
  var_lingam_log: *series
  pcmci_log: *series
tuning:
  methods: []
limits:
  # For each fit. One that takes longer is reported as a timeout.
  seconds: 120
compare_with: hmrs_adaptive
figures: [overview, ranks]
