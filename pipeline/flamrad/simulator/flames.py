"""Simulated lines of sight through a furnace: hot in the middle and cooler at the walls."""

from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gas import ATMOSPHERE, Paths, default_bands, solve
from flamrad.physics.radiation.emittance import layer_intensity
from flamrad.physics.radiation.planck import total_intensity

_MIDDLES = (np.arange(60) + 0.5) / 60  # of the segments, as shares of the path


@dataclass(frozen=True)
class Flame:
    length: float
    peak: float  # K
    droop: float  # share by which the gas at the walls is cooler
    wall: float  # K
    particles: float = 0.0  # gray absorption coefficient, 1/m

    def temperature(self, share: Array) -> Array:
        return np.asarray(self.peak * (1 - self.droop * (2 * share - 1) ** 2))

    def fractions(self, share: Array) -> dict[str, Array]:
        """Methanol's products, thinned by air toward the walls."""
        burnt = 1 - 0.3 * (2 * share - 1) ** 2
        return {"co2": 0.09 * burnt, "h2o": 0.18 * burnt}

    @property
    def mean_temperature(self) -> float:
        return float(np.mean(self.temperature(_MIDDLES) ** 4) ** 0.25)

    def spectrum(self, wavelength: Array) -> Array:
        """Of the gas's bands, the particles and the far wall, per unit wavelength."""
        segments = np.full(_MIDDLES.size, self.length / _MIDDLES.size)
        gases, particles = self.fractions(_MIDDLES), np.array([self.particles])
        path = Paths(segments, self.temperature(_MIDDLES), ATMOSPHERE, gases, 0.0, self.wall, particles)
        found = solve(path, default_bands())
        return np.asarray(np.interp(1 / wavelength, found.wavenumber, found.intensity) / wavelength**2)

    def gray_intensity(self, gas: float) -> float:
        """Over all wavelengths, where the gas too has one absorption coefficient."""
        depth = (gas + self.particles) * self.length
        layers = np.full((_MIDDLES.size, 1), depth / _MIDDLES.size)
        emitted = layer_intensity(layers, total_intensity(self.temperature(_MIDDLES))[:, None])[0]
        return float(emitted + np.exp(-depth) * total_intensity(self.wall))
