"""Radiation of particle clouds. A refractive index is always two numbers, n and k ≥ 0."""
