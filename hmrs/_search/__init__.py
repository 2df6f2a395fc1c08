"""The search over causal orders, and the scores that it can maximise."""
