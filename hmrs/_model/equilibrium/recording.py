"""The kinds whose zeros a screen leaves to chance."""

WITH_ZEROS = ("hurdle", "censored")
