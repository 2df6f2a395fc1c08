# @package protocol.unrelated_counts
# No edges: overdispersed counts with many zeros.
regime: unrelated_counts
