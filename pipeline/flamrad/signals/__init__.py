"""Sampled signals: their noise, flicker and faults, whatever they measure."""
