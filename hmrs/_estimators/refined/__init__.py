"""RefinedHMRS: a search over orders, scored by the likelihood of the log-scale residuals."""
