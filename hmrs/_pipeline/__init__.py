"""From a table to a fitted graph: `plan` chooses the stages and the learners, and runs them."""
