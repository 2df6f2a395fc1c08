# @package _global_
# An edge's support and evidence on the real development tables.
name: checks_development
study: cases
grid:
  seeds: 20
  first_seed: 8000
block: 10
roles: [development]
datasets:
  sachs_853: {table: sachs/sachs.2005.continuous.txt, truth: sachs, rows: 853}
  sachs_7466: {table: sachs/sachs.2005.continuous.txt, truth: sachs}
  light_tunnel:
    table: light_tunnel/uniform_reference.csv
    truth: light_tunnel
    nonpositive: drop-rows
  danube: {table: danube/danube.rda}
  web: {table: it_monitoring/web.csv}
  syntren_1: {table: syntren/1}
  syntren_2: {table: syntren/2}
  syntren_3: {table: syntren/3}
  sachs_conditions: {table: sachs/conditions}
  papalexi: {table: papalexi/screen}
case_tables:
  support:
    measure: hmrs.workflow.studies.cases.checks.real_support
    title: Edges that join a true pair, by their support
    heading: Development tables
    seeds: 1
    cases:
      the five measured ones: {datasets: [sachs_853, sachs_7466, light_tunnel, danube, web]}
      the three of SynTReN: {datasets: [syntren_1, syntren_2, syntren_3]}
  shuffled:
    measure: hmrs.workflow.studies.cases.checks.shuffled_labels
    title: Real screens with their conditions shuffled
    heading: Screen
    note: Papalexi's is the half that the benchmark fits.
    cases:
      Papalexi: {datasets: [papalexi]}
      Sachs: {datasets: [sachs_conditions]}
