# @package protocol.screen
# A knock-down of every variable, under two hidden causes.
regime: screen
