# Alarms in telecommunication networks, counted by type over all devices.
credit: Huawei, PCIC 2021; Cai et al. 2022
licence: MIT
role: test
origin: measured
notes: Most counts are zero, and most effects fall in the same bin as their causes.
address: https://raw.githubusercontent.com/gcastle-hub/dataset/e6bfbde898baf1d013cc1473ab484938e4d906d2/alarm
_target_: alarms.read
time: row
truth:
  by: source
  complete: true
  basis: Drawn by the networks' experts.
tables:
  alarms_18:
    files:
      18V_55N_Wireless.tar.gz: efd2fbb1f8ae7790c285fe76ebd5860e925b2d41aca887f92ca43b566d7c2614
    settings: {bin_seconds: 600}
  alarms_24:
    files:
      24V_439N_Microwave.tar.gz: fad2fdb1e4095b7f50dee89725e5a6d6568f370060704480aac5d00626550de1
    settings: {bin_seconds: 60}
  alarms_25:
    files:
      25V_474N_Microwave.tar.gz: 7fc2e6c7c3fcbc8a010dd0e6088ad30abdaf17c08783b052581ae443324068d7
    settings: {bin_seconds: 60}
