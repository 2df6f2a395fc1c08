"""The Hydra configuration of the benchmark."""
