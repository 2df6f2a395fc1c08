"""The compiled score of RefinedHMRS, in which all variables share one link."""
