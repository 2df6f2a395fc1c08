# @package protocol.feedback_screen
# A knock-down of every variable, in a graph with cycles at equilibrium.
regime: feedback_screen
