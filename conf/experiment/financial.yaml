# @package _global_
# Section 6, from the user's Kaggle download in data_dir.
name: financial
study: financial
limits:
  threads: 2
