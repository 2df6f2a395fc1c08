# A pump that fills two tanks in turn.
credit: Schoukens and Noel 2017
licence: none stated
role: development
# F1 says little on fewer than five variables.
in_means: false
origin: measured
address: https://raw.githubusercontent.com/Rafa7046/Non_Linear_Identification/e5c9b006b0a2ec1650bc018a5fb38d2f4363d4c7/src/data
files:
  tanque.csv: ef2388ed822f3aef4aa80d6b0f2b466dd80b361786b3eafc7a2957c31ea323a7
_target_: cascaded_tanks.read
time: row
units: run
truth:
  by: source
  complete: true
  basis: The experimenters set the pump's voltage.
  edges: {pump: [level]}
