"""Thermal radiation: blackbodies, emittances and optical temperatures."""
