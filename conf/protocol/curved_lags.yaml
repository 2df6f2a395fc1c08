# @package protocol.curved_lags
# A series in which the effects of other variables saturate.
regime: curved_lags
