"""The output dataset: its variables, its flags and its provenance."""
