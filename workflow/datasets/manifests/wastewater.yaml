# Daily water quality at four stages of a treatment plant.
credit: Poch, Bejar and Cortes 1993, UCI; a third party's copy
licence: none stated
role: development
origin: measured
address: https://raw.githubusercontent.com/fchacon20/Tarea2AID/c6d515ae4690a82a0f1e16f43b5f3ab9b84c3480/data
files:
  water-treatment.data: 8ff5360a1d6bc27a26aecc8894c5f90adf3d17ff572c223b54c8bbebe9b0ffdd
_target_: wastewater.read
labels: [time]
truth:
  by: model
  complete: false
  basis: >-
    The stages are the inlet (E), two settlers (P, D) and the outlet (S). Each quantity causes
    itself at the next stage that measures it. The return of sludge is ignored.
  edges:
    COND-D: [COND-S]
    COND-E: [COND-P]
    COND-P: [COND-D]
    DBO-D: [DBO-S]
    DBO-E: [DBO-P]
    DBO-P: [DBO-D]
    DQO-D: [DQO-S]
    DQO-E: [DQO-D]
    PH-D: [PH-S]
    PH-E: [PH-P]
    PH-P: [PH-D]
    SED-D: [SED-S]
    SED-E: [SED-P]
    SED-P: [SED-D]
    SS-D: [SS-S]
    SS-E: [SS-P]
    SS-P: [SS-D]
    SSV-D: [SSV-S]
    SSV-E: [SSV-P]
    SSV-P: [SSV-D]
  tiers: [['*-E'], ['*-P'], ['*-D'], ['*-S']]
