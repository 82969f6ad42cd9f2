"""Name the likely cause of a mismatch between a measured and a predicted spectrum."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from flamrad.dataset.access import values
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.gas import Paths
from flamrad.physics.radiation.planck import planck
from flamrad.run.data.model import Sight
from flamrad.sightline.band import GAS_BANDS, band_nodes
from flamrad.sightline.segments import View, fluctuating, traverse_path

MOST_TOTAL, MOST_BAND, MOST_AREA = 0.10, 0.20, 0.12  # differences that the model's own error may explain
_ROOM = 300.0  # K

Trial = tuple[str, Array]  # a cause in words, and the spectrum that it would give


def _behind_cold_gas(paths: Paths, co2: float) -> Paths:
    """With a metre of cold gas, holding this mole fraction of CO2, in front."""

    def behind(first: float, rest: Array | float) -> Array:
        return np.insert(np.broadcast_to(rest, paths.shape), 0, first, -1)

    fractions = {
        gas: behind(co2 * (gas == "co2"), share)
        for gas, share in ({"co2": 0.0} | dict(paths.fractions)).items()
    }
    length, temperature = behind(1.0, paths.length), behind(_ROOM, paths.temperature)
    return replace(
        paths, length=length, temperature=temperature, fractions=fractions, soot=behind(0.0, paths.soot)
    )


def _trials(ds: xr.Dataset, index: int, view: View, predicted: Array, measured: Array) -> Iterator[Trial]:
    paths, nodes, see = traverse_path(ds, index), band_nodes(ds, index), fluctuating(view.seen, ds, index)
    walls = np.arange(300.0, 1.05 * np.max(paths.temperature), 20)
    for wall, seen in zip(walls, see(replace(paths, wall_temperature=walls)), strict=True):
        yield (
            f"a {'hot' if wall > np.max(paths.wall_temperature) else 'colder'} far wall, at about "
            f"{wall:.0f} K",
            seen,
        )
    for co2 in np.geomspace(1e-4, 0.3, 15):
        amount = f"about {co2 * 100:.2g} atm·cm"
        yield (
            f"cold CO2 at the window or in the air path, {amount}",
            see(_behind_cold_gas(paths, co2))[0],
        )

    grid = view.grid
    patterns = [np.ones_like(grid), grid / 4.3e-6]
    if "drum_number" in ds:  # a slipped drum shifts most where the dispersion is greatest
        dispersion = np.abs(np.gradient(grid, values(ds, "drum_number")[nodes]))
        patterns.append(dispersion / np.interp(4.3e-6, grid, dispersion))
    for shift in 1e-8 * np.delete(np.arange(-40, 41), 40):
        for pattern in patterns:
            cause = f"a shifted wavelength scale, reading {shift * 1e6:+.2f} µm off near 4.3 µm"
            yield cause, np.interp(grid - shift * pattern, grid, predicted)

    known = np.isfinite(measured)
    weights = trapezoid_weights(grid)[known]
    factor = np.sum((measured * predicted)[known] * weights) / np.sum(predicted[known] ** 2 * weights)
    yield (
        f"a wrong gain, blackbody or path length: the spectrum is {factor:.2f} times the prediction",
        factor * predicted,
    )
    scales = np.linspace(0.7, 1.3, 31)
    for scale, seen in zip(
        scales, see(replace(paths, temperature=scales[:, None] * paths.temperature)), strict=True
    ):
        yield (
            f"wrong gas temperatures: the spectrum fits a flame {abs(scale - 1):.0%} "
            f"{'hotter' if scale > 1 else 'cooler'}",
            seen,
        )
    glow = planck(grid, np.mean(np.power(paths.temperature, 4)) ** 0.25) - predicted
    for shape in (glow, glow / grid):
        share = np.sum(((measured - predicted) * shape)[known] * weights) / np.sum(
            shape[known] ** 2 * weights
        )
        yield "soot or other particles that the run file does not name", predicted + max(share, 0) * shape


def mismatch(ds: xr.Dataset, index: int, sight: Sight) -> str | None:
    """How a clean flame's spectrum differs from the predicted one, and why; None if it does not."""
    ratio, by_band = values(ds, "intensity_ratio")[index], values(ds, "band_ratio", index)
    view, nodes = View.of(ds, index, sight), band_nodes(ds, index)
    measured, predicted = (
        values(ds, name, index, nodes) for name in ("spectral_intensity", "predicted_spectral_intensity")
    )
    if view is None or np.isnan(ratio):
        return None
    weights = trapezoid_weights(view.grid)
    # Averaging over 2 % of the wavelength takes out noise, and lines that the model does not resolve.
    cells = (np.log(view.grid / view.grid[0]) / 0.02).astype(int)

    def misfit(spectrum: Array) -> float:
        difference = np.bincount(cells, np.nan_to_num((measured - spectrum) * weights))
        return float(np.abs(difference).sum() / np.sum(predicted * weights))

    carried = [
        np.sum((predicted * weights)[(view.grid >= a) & (view.grid <= b)]) for a, b in GAS_BANDS.values()
    ]
    strong = np.array(carried) > 0.1 * np.sum(predicted * weights)
    found = misfit(predicted)
    if (
        abs(ratio - 1) < MOST_TOTAL
        and found < MOST_AREA
        and not np.any(np.abs(by_band[strong] - 1) > MOST_BAND)
    ):
        return None
    trials = _trials(ds, index, view, predicted, measured)
    left, cause = min((misfit(spectrum), cause) for cause, spectrum in trials)
    reason = f"The likely cause is {cause}." if left < 0.6 * found else "No single usual cause explains it."
    return (
        f"The measured intensity is {ratio:.2f} times the predicted one, and the spectra differ by "
        f"{found:.0%} of their area. "
        f"{reason}"
    )
