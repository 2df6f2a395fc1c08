# Two heaters side by side, whose power was changed in steps.
credit: Hedengren, Temperature Control Lab
licence: Apache-2.0
role: test
# F1 says little on fewer than five variables.
in_means: false
origin: measured
notes: One run has a row every 3 seconds, and the other every second.
address: https://raw.githubusercontent.com/APMonitor/arduino/f36e65a70dd7122d1829883899e40e56bf6c4279/2_Regression
files:
  2nd_order_MIMO/GEKKO/data.txt: 60d009e96a592c3379cf2808cc06180ff517fd28b133eea9edf7038ce2d76b01
  Energy_balance_MIMO/Python_minimize/data.txt: 10278caee2b095cca028e19acd9146157a75cdd8426e0490231de7a9def8ebdc
_target_: heaters.read
time: time
units: run
truth:
  by: model
  complete: true
  basis: Each heater warms its sensor, and heat passes both ways between them.
  edges:
    Q1: [T1]
    Q2: [T2]
    T1: [T2]
    T2: [T1]
