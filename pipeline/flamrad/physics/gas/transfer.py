"""The equation of transfer without scattering, in narrow bands (Grosshandler 1977, V.C).

I = Σ B(Tj)·(τj−1 − τj) + B(Twall)·τ, where τj is the Curtis–Godson transmittance through segment j.

The work is done in single precision on a tile of (segment, path, wavenumber) that fits the cache.
Every step is elementwise and every sum runs in the segments' order, so a path's result is the same
to the last bit whatever is solved beside it.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.gas.bands import Bands
from flamrad.physics.gas.depths import accumulate, gas_depths, gas_groups
from flamrad.physics.gas.exponentials import expm1_below_zero, expm1_of_planck
from flamrad.physics.gas.paths import Paths, impossible
from flamrad.physics.radiation.planck import C2, planck_wavenumber

_TILE = 50_000  # numbers in a tile: fewer leave the time to Python's calls, more to the memory


@dataclass(frozen=True)
class Spectrum:
    """What reaches the observer. Spectra are on (..., wavenumber); the rest is on (...), in W m-2 sr-1.

    `band_intensity` is the integral of `intensity` between the limits of the bands. `emitted` (by the
    path) and `transmitted` (from the wall) cover the whole spectrum; beyond the bands, gases are clear.
    """

    wavenumber: Array  # 1/m
    intensity: Array  # W m-2 sr-1 per 1/m
    transmittance: Array
    band_intensity: Array
    emitted: Array
    transmitted: Array

    @property
    def total_intensity(self) -> Array:
        return np.asarray(self.emitted + self.transmitted)


def _by_segment(values: Real) -> Array:
    """From (path, segment) to (segment, path, 1), in single precision."""
    return np.ascontiguousarray(np.asarray(values).T, dtype=np.float32)[..., None]


def _march(
    paths: Paths, particles: Array | None, spectrum: Array | None, bands: Bands
) -> tuple[Array, Array]:
    """Own emission and transmittance over `bands.whole`, for a few paths on (path, segment)."""
    count, segments = np.shape(paths.length)
    wavenumber = bands.whole[0]
    step = min(max(_TILE // (count * wavenumber.size), 1), segments)
    tiles = [slice(start, start + step) for start in range(0, segments, step)]
    groups = gas_groups(bands, paths.radiating())
    widest = max([wavenumber.size, *(group.packed.shape[1] for group in groups)])
    scratch = np.empty(4 * step * count * widest, np.float32)
    gases = [(group.runs, gas_depths(paths, group, tiles, scratch)) for group in groups]
    # Results under RADCAL's convention stay the same to the last bit, so they do without the quicker forms.
    quick = any(gas.convention == "em2c" for gas in bands.species.values())
    of_depth, of_planck = (expm1_below_zero, expm1_of_planck) if quick else (np.expm1, np.expm1)
    if sooty := np.count_nonzero(paths.soot):
        soot = _by_segment(np.cumsum(paths.soot * paths.length, axis=1))
        by_soot = -bands.soot.astype(np.float32)
    length, coldness = _by_segment(paths.length), _by_segment(C2 / paths.temperature)
    points = wavenumber.astype(np.float32)
    logarithms = np.empty((step, count, wavenumber.size), np.float32)
    emission, previous, cloud = np.zeros((3, count, wavenumber.size), np.float32)
    for tile in tiles:
        log_tau = logarithms[: len(length[tile])]
        if sooty:
            np.multiply(soot[tile], by_soot, out=log_tau)
        else:
            log_tau.fill(0)
        if particles is not None:
            depth = particles[tile] * length[tile]
            accumulate(depth, cloud[:, : depth.shape[-1]])
            cloud = depth[-1]
            log_tau -= depth if spectrum is None else depth * spectrum.astype(np.float32)
        for runs, depths in gases:
            depth = next(depths)
            for in_grid, in_gas in runs:
                part = log_tau[..., in_grid]
                part -= depth[..., in_gas]
        # Differences of τ − 1, and not of τ, keep their digits in a thin gas.
        deficit, drop = scratch[: 2 * log_tau.size].reshape(2, *log_tau.shape)
        of_depth(log_tau, deficit)
        np.subtract(previous, deficit[0], out=drop[0])
        np.subtract(deficit[:-1], deficit[1:], out=drop[1:])
        previous[...] = deficit[-1]
        # Planck's denominator; its numerator is the same for all segments.
        drop /= of_planck(np.multiply(coldness[tile], points, out=deficit), deficit)
        drop[0] += emission
        np.add.reduce(drop, axis=0, out=emission)
    return emission * bands.planck_numerator, np.exp(log_tau[-1])


def solve(paths: Paths, bands: Bands, *, threads: int = 1) -> Spectrum:
    """The spectrum of each path. One with a NaN, a negative value or a segment at 0 K gives NaN."""
    stack, leading = paths.stacked(), paths.shape[:-1]
    count, size = stack.shape[1], bands.wavenumber.size
    points, weights = bands.whole
    spectra, totals = np.empty((2, count, size)), np.zeros((3, count))
    columns = 1 if paths.particles is None else paths.particles.shape[-1]
    if columns not in (1, size):
        raise ValueError(f"particles needs a last axis of 1 or {size} wavenumbers, not {columns}")

    def fill(rows: slice) -> None:
        some, particles = paths.unstack(stack[:, rows]), None
        if paths.particles is not None:
            particles = paths.particle_rows(rows).astype(np.float32).swapaxes(0, 1)
            particles = particles.take(bands.nearest, axis=-1) if columns > 1 else particles
        with np.errstate(all="ignore"):  # cold segments overflow Planck's exponent, harmlessly
            emission, transmittance = _march(some, particles, paths.particle_spectrum, bands)
            walls = np.asarray(some.wall_temperature)[:, None]
            spectra[0, rows], spectra[1, rows] = emission[:, :size], transmittance[:, :size]
            totals[1, rows] = (emission * weights).sum(axis=-1)
            if np.count_nonzero(walls):
                alike = (walls == walls[0]).all()
                wall = planck_wavenumber(points, walls[:1] if alike else walls) * transmittance
                spectra[0, rows] += wall[:, :size]
                totals[2, rows] = (wall * weights).sum(axis=-1)
            totals[0, rows] = (spectra[0, rows] * bands.weights).sum(axis=-1)

    step = max(_TILE // points.size, 1)
    blocks = [slice(start, start + step) for start in range(0, count, step)]
    if threads > 1 and len(blocks) > 1:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(fill, blocks))
    else:
        for block in blocks:
            fill(block)
    if np.count_nonzero(unsound := impossible(stack)):
        spectra[:, unsound] = totals[:, unsound] = np.nan
    return Spectrum(
        bands.wavenumber,
        spectra[0].reshape(*leading, size),
        spectra[1].reshape(*leading, size),
        *[totals[row].reshape(leading) for row in range(3)],
    )
