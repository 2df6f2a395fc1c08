"""One module for each rule, named after it. Its `run(plan, job)` works in the run folder."""
