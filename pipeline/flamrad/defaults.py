"""Defaults that the command line shows without loading the pipeline."""

DRAWS = 200
MOST_DRAWS = 1_000_000
SEED = 1977
