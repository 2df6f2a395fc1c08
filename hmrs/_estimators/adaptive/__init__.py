"""AdaptiveHMRS: the simplest model that fits a table as it was measured."""
