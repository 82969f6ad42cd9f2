"""Reduce many runs into one folder: find them, skip the unchanged, and write the rest safely."""
