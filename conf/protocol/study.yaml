# @package protocol.study
# A trial with three arms and a rating, among amounts.
regime: study
