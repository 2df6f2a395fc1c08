# @package protocol.interventions
# A control and five experiments, each of which sets one variable.
regime: interventions
