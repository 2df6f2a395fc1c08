"""The score of AdaptiveHMRS, in which each variable chooses its own form of equation."""
