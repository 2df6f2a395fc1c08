# @package protocol.batches
# Six batches, each of which shifts every variable.
regime: batches
