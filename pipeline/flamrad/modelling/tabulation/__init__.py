"""Gases, soot and particles in the forms that a CFD or zone model takes: the job of `flamrad tabulate`."""
