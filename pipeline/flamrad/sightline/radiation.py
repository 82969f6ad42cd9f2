"""The intensity that an instrument receives from gas, gray particles and a far wall behind them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.gas import Bands, Paths, solve
from flamrad.physics.particles.soot import soot_absorption
from flamrad.physics.radiation.emittance import layer_intensity
from flamrad.physics.radiation.fluctuations import gaussian_states
from flamrad.physics.radiation.planck import planck_wavenumber
from flamrad.run.data.scans import Trace

_HIGHEST = 6e6  # 1/m; no flame radiates beyond it


@dataclass(frozen=True)
class Medium:
    """Segments at their stated values, nearest the window first."""

    length: Array
    temperature: Array
    rms: Array | None
    pressure: float
    fractions: Mapping[str, Real]
    soot: Real
    cloud: Array  # each segment's share of the particles
    wall: float  # K


def _gauss_points(lower: float, upper: float) -> tuple[Array, Array]:
    if upper <= lower:
        return np.zeros(0), np.zeros(0)
    edges = np.geomspace(lower, upper, 2 + int(np.log(upper / lower) / 0.3))
    points, weights = np.polynomial.legendre.leggauss(4)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * (points + 1) / 2).ravel(), (widths * weights / 2).ravel()


@dataclass(frozen=True)
class Passband:
    """Wavenumbers and weights: the gas model's where it has any, then points where gases are clear."""

    bands: Bands | None
    wavenumber: Array
    weights: Array

    @classmethod
    def between(cls, lower: float, upper: float, model: Bands) -> "Passband":
        """From two wavelengths, which may be 0 and infinity."""
        least, most = max(1 / upper, model.lower / 2), 1 / max(lower, 1 / _HIGHEST)
        parts = [_gauss_points(least, min(most, model.lower)), _gauss_points(max(least, model.upper), most)]
        bands = model.between(least, most) if least < model.upper and most > model.lower else None
        if bands:
            parts.insert(0, (bands.wavenumber, bands.weights))
        wavenumber, weights = map(np.concatenate, zip(*parts, strict=True))
        return cls(bands, wavenumber, weights)

    def through(self, air: Trace, temperature: float) -> "Passband":
        """For a total reading that has been corrected for this air as if the flame were gray."""
        known = np.isfinite(air.y)
        passed = self.weights * np.interp(1 / self.wavenumber, air.x[known], air.y[known], 1.0, 1.0)
        blackbody = planck_wavenumber(self.wavenumber, temperature)
        return Passband(
            self.bands, self.wavenumber, passed * (blackbody @ self.weights) / (blackbody @ passed)
        )

    def blackbody(self, temperature: Real) -> Array:
        return np.asarray(
            planck_wavenumber(self.wavenumber, np.asarray(temperature)[..., None]) @ self.weights
        )


def received(
    medium: Medium, passband: Passband, amount: Real, depth: Real, warming: Real = 1.0
) -> tuple[Array, Array]:
    """The medium's own intensity, and what it lets through of the wall's, for each of a row of trials.

    `amount` multiplies the gas, `depth` is the particles' optical thickness, and `warming` multiplies the
    temperatures. With fluctuations, both results are means over a Gaussian in which the path moves as one.
    """
    amount, depth, warming = (
        a[:, None, None] for a in np.broadcast_arrays(*np.atleast_1d(amount, depth, warming))
    )
    states, chances = gaussian_states(medium.temperature, medium.rms)
    temperature = warming * states  # (trial, state, segment)
    particles, soot = depth * medium.cloud, medium.soot * medium.length
    emitted, transmittance, first = [], [], 0
    if passband.bands:
        # A longer path holds more gas without changing how its lines are broadened.
        length = amount * medium.length
        per_length = (particles / np.where(length > 0, length, 1))[..., None]
        paths = Paths(
            length, temperature, medium.pressure, medium.fractions, medium.soot / amount, 0.0, per_length
        )
        spectrum, first = solve(paths, passband.bands), passband.bands.wavenumber.size
        emitted.append(spectrum.intensity)
        transmittance.append(spectrum.transmittance)
    clear = passband.wavenumber[first:]
    depths = particles[..., None] + soot[:, None] * soot_absorption(1 / clear)
    emitted.append(layer_intensity(depths, planck_wavenumber(clear, temperature[..., None])))
    transmittance.append(np.broadcast_to(np.exp(-depths.sum(-2)), emitted[-1].shape))
    wall = planck_wavenumber(passband.wavenumber, medium.wall) * passband.weights
    own, passed = np.concatenate(emitted, -1) @ passband.weights, np.concatenate(transmittance, -1) @ wall
    return own @ chances, passed @ chances
