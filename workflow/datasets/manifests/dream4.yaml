# Time series of gene networks with feedback, from the DREAM4 challenge.
credit: >-
  DREAM4, by GeneNetWeaver: Marbach, Schaffter, Prill et al., 2009-2010; a third party's copy, not
  checked against the authors' archive
licence: not established
origin: simulated
folder: dream4
_target_: dream4.series
time: row
units: run
truth:
  by: source
  complete: true
  basis: The challenge's gold standard.
tables:
  dream4/size10_1:
    role: development
    address: https://raw.githubusercontent.com/lab319/GRNs_nonlinear_ODEs/e565a889111e50688630159ae9b0ab93fbd26439/DREAM4/insilico_size10
    files:
      insilico_size10_1_timeseries.tsv: 12efba7f752d29b18440615ee5f89021805aee4ccd2574e8e848fb30737b834c
      insilico_size10_1_goldstandard.tsv: cf569f66794490eb68b50c85397dead8aa39d95899eafd75522b62b269565fd4
  dream4/size10_2:
    role: development
    address: https://raw.githubusercontent.com/lab319/GRNs_nonlinear_ODEs/e565a889111e50688630159ae9b0ab93fbd26439/DREAM4/insilico_size10
    files:
      insilico_size10_2_timeseries.tsv: 7e309df66d721839fb00aa20896f5b3929d4b28b408f85e627a0469df0d5ff30
      insilico_size10_2_goldstandard.tsv: 9eed1d9baf9bc9bdea17328ae0af5a65c5086288522d2e2fb928ac64c3d7c7f5
  dream4/size10_3:
    role: development
    address: https://raw.githubusercontent.com/lab319/GRNs_nonlinear_ODEs/e565a889111e50688630159ae9b0ab93fbd26439/DREAM4/insilico_size10
    files:
      insilico_size10_3_timeseries.tsv: a0067ff32147151ebcdc9376a0181434948deb44fd1301124b5a1ac00f11db87
      insilico_size10_3_goldstandard.tsv: 0f4c113f5f1d229a70fc5bb9d116cec651c1bdd98b511fc324d392ad58fdb2e2
  dream4/size100_1:
    role: test
    address: https://raw.githubusercontent.com/lab319/GRNs_nonlinear_ODEs/e565a889111e50688630159ae9b0ab93fbd26439/DREAM4/insilico_size100
    files:
      insilico_size100_1_timeseries.tsv: a36cd8541bee50977a4e35405944c52cbaffd0e336461d58c3cf07f08dbff0c2
      insilico_size100_1_goldstandard.tsv: f8df8ab261ac320b7695a3b925f4b2f50027ece06ccf1c2ad2838366c6879985
  dream4/size100_2:
    role: test
    address: https://raw.githubusercontent.com/lab319/GRNs_nonlinear_ODEs/e565a889111e50688630159ae9b0ab93fbd26439/DREAM4/insilico_size100
    files:
      insilico_size100_2_timeseries.tsv: a89ee4bc75b798e7d7791bbfe960d2f3f0087085e2501323462aeeaecf09bd24
      insilico_size100_2_goldstandard.tsv: 5bdf23ce7c28c7f0c2316661632ea17d2c1b79295507cbf12fd4010000d2f3d9
