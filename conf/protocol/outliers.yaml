# @package protocol.outliers
# In 1% of the rows, one value has a slipped decimal mark.
regime: outliers
