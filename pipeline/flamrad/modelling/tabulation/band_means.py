"""A uniform mixture's coefficients in bands of wavelength, at the middle of its ranges of composition."""

from itertools import pairwise

import numpy as np

from flamrad.modelling.tabulation.mixture import Mixture
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import ATMOSPHERE, Bands, Spectrum, solve
from flamrad.physics.gray_gases.envelope import Envelope
from flamrad.physics.radiation.planck import band_intensity, planck_wavenumber, total_intensity

# In m. They part the bands of CO2 and H2O from the windows between them.
EDGES = 1e-6 * np.array([1.3, 1.55, 1.75, 2.1, 2.4, 3.2, 4.1, 5.0, 8.0, 12.5, 18.0])
_LENGTHS_PER_DECADE = 4
_OPAQUE = 1e-5  # a gas that lets less through is opaque to any model, and is given this much
_POINTS = 48  # in each band, for the particles' smooth spectrum
_OPEN_ENDS = (30.0, 300.0)  # the first and last band are followed this many times beyond their one edge


def _band_weights(bands: Bands, temperature: Array, edges: Array) -> tuple[Array, Array]:
    """Each band's share of σT⁴, and the weights of a Planck mean in it on (temperature, band, wavenumber).

    The weights add up to the part of the band that the model covers. In the rest, gases are clear.
    """
    shares = band_intensity(edges[:-1], edges[1:], temperature[:, None])
    weights = np.zeros((*shares.shape, bands.wavenumber.size))
    with np.errstate(divide="ignore"):
        limits = np.clip(1 / edges, bands.lower, bands.upper)
    for band, (upper, lower) in enumerate(pairwise(limits)):
        if lower < upper:
            part = bands.between(lower, upper)
            own = part.weights * planck_wavenumber(part.wavenumber, temperature[:, None])
            covered = np.minimum(band_intensity(1 / upper, 1 / lower, temperature) / shares[:, band], 1)
            weights[:, band, np.isin(bands.wavenumber, part.wavenumber)] = (
                own * (covered / own.sum(axis=1))[:, None]
            )
    return shares / total_intensity(temperature)[:, None], weights


def _particle_points(temperature: Array, edges: Array) -> tuple[Array, Array]:
    """Wavenumbers on (band, point), and the weights of a Planck mean on (temperature, band, point)."""
    ends = np.log(
        np.r_[min(edges[1], 3e-6) / _OPEN_ENDS[0], edges[1:-1], max(edges[-2], 3e-6) * _OPEN_ENDS[1]]
    )
    points, weights = np.polynomial.legendre.leggauss(_POINTS)
    wavenumber = np.exp(-ends[:-1, None] - np.diff(ends)[:, None] * (points + 1) / 2)
    shares = weights * wavenumber * planck_wavenumber(wavenumber, temperature[:, None, None]) + 1e-300
    return wavenumber, shares / shares.sum(axis=-1, keepdims=True)


def _layers(envelope: Envelope, temperature: Array, length: Array, particles: float = 0.0) -> Spectrum:
    """On (length, temperature)."""
    paths = envelope.paths(length[:, None, None], temperature[:, None], envelope.middle(particles))
    return solve(paths, envelope.bands)


def band_entries(mixture: Mixture, edges: Array) -> dict[str, Array]:
    from scipy.special import logsumexp

    envelope, bands, temperature = mixture.envelope, mixture.bands, mixture.temperatures
    decades = np.log10(envelope.length[1] / envelope.length[0])
    length = np.geomspace(*envelope.length, int(np.ceil(_LENGTHS_PER_DECADE * decades - 1e-9)) + 1)
    edges = np.union1d(edges, [0, np.inf])
    shares, weights = _band_weights(bands, temperature, edges)
    points, point_weights = _particle_points(temperature, edges)
    order = np.argsort(bands.whole[0])

    def at_points(spectrum: Array) -> Array:
        rising = np.broadcast_to(spectrum, order.shape)[order]
        return np.asarray(np.interp(points, bands.whole[0][order], rising))

    def gas_absorptance(lengths: Array) -> Array:
        """On (length, temperature, band, wavenumber); from the emission, which keeps its digits if thin."""
        emitted = _layers(envelope, temperature, lengths).intensity
        return np.asarray(
            (emitted / planck_wavenumber(bands.wavenumber, temperature[:, None]))[:, :, None] * weights
        )

    of_gas, of_particles = gas_absorptance(length), at_points(envelope.particle_spectrum)
    on_grid = envelope.particle_spectrum[: bands.wavenumber.size]

    def absorption(volume_fraction: float) -> Array:
        """The particles' mean depth, and the gas's for the light that they let through."""
        thickness = volume_fraction * length[:, None, None, None]
        depth = -logsumexp(np.log(point_weights) - thickness * of_particles, axis=-1, keepdims=True)
        passed = np.exp(np.minimum(depth - thickness * on_grid, 50))  # it could overflow outside the band
        absorbed = np.minimum((of_gas * passed).sum(axis=-1), 1 - _OPAQUE)
        return np.asarray((np.maximum(depth[..., 0], 0) - np.log1p(-absorbed)) / length[:, None, None])

    thin = 1e-8 * ATMOSPHERE / mixture.pressure  # m
    laden = mixture.volume_fractions[:, None, None]
    emitted = np.array([_layers(envelope, temperature, length, each).emitted for each in laden.flat])
    entries = {
        "temperature": temperature,
        "length": length,
        "band_edges": (1e6 * edges).round(9),
        "band_fraction": shares,
        "band_absorption": np.array([absorption(each) for each in laden.flat]),
        "band_planck_mean": gas_absorptance(np.array([thin]))[0].sum(axis=-1) / thin
        + laden * (point_weights * of_particles).sum(axis=-1),
        "emissivity": np.minimum(emitted / total_intensity(temperature), 1),
    }
    if mixture.particles and mixture.particles.scatters:
        _, scattering, asymmetry = mixture.particles.coefficients(1 / bands.whole[0])
        mean, forward = (
            (point_weights * at_points(each)).sum(axis=-1) for each in (scattering, scattering * asymmetry)
        )
        entries["band_scattering"] = laden * mean
        entries["band_asymmetry"] = np.divide(forward, mean, out=np.zeros_like(mean), where=mean > 0)
    return entries
