_target_: hmrs.baselines.boss.BOSS
penalty: 2.0
bench:
  label: BOSS
  colour: "#332288"
  citation: Andrews et al., 2023
  takes: [zeros, signed]
  search:
    penalty: [0.25, 0.5, 1.0, 2.0, 4.0]
