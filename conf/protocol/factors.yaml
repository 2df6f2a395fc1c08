# @package protocol.factors
# Two hidden causes act on nearly every variable.
regime: factors
