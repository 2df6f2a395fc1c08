# @package protocol.panel
# Ten visits of each unit. Units and visits have levels of their own.
regime: panel
