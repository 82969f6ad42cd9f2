"""Change a run's files as a person would, and nothing else."""
