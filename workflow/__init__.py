"""The benchmark: Snakemake rules and the steps that they call. Private to `hmrs-bench`."""
