_target_: hmrs.baselines.direct_lingam.DirectLiNGAM
bench:
  label: DirectLiNGAM
  colour: "#CC79A7"
  citation: Shimizu et al., 2011
  takes: [zeros, signed]
