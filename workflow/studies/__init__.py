"""One folder for each study, with its own computing and reporting."""
