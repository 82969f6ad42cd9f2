"""Whether the intensity and the emittance can be what they seem."""

from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view

from flamrad.checks.outcomes import Outcomes, check, failed, judged, not_possible, passed, remark
from flamrad.dataset.access import number, texts, values
from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.radiation import planck
from flamrad.physics.radiation.fluctuations import gaussian_states
from flamrad.run.data.model import Run, Sight
from flamrad.sightline.band import band_nodes, band_of
from flamrad.sightline.continuum import is_colour_pyrometer
from flamrad.sightline.segments import points_in_order, profile
from flamrad.signals.sampling import estimate_noise

HOT_WALL = 0.05  # of the measured intensity
# A target no warmer than this is as cold as a laboratory's can be. Between a flame and its gas_only its light
# cancels, but for the share of K that it is of the flame's blackbody.
ROOM, MOST_OF_BLACKBODY, MOST_OF_LADEN = 320.0, 0.01, 0.1


@check("compute_emittance")
def whole_spectrum(ds: xr.Dataset, run: Run) -> Outcomes:
    """The spectrum is whole and fine enough to integrate."""
    for index, sight in enumerate(run.sights):
        if not sight.spectral or is_colour_pyrometer(run, sight) or (sight.scans and run.relative):
            continue
        if np.isnan(number(ds, "total_intensity", index)):
            lacks = f"The spectrum lacks about {number(ds, 'gap_share', index):.0%} of the band's radiation"
            yield failed(sight.name, Flag.INCOMPLETE, f"{lacks}, too much to bridge, so there are no totals.")
            continue
        grid, temperature = (
            values(ds, "wavelength", band_nodes(ds, index)),
            number(ds, "mean_temperature", index),
        )
        summed = planck.planck(grid, temperature) @ trapezoid_weights(grid)
        coarse = abs(summed / planck.band_intensity(grid[0], grid[-1], temperature) - 1) > 0.01
        text = f"The spectrum's {grid.size} points are too few to integrate to 1 %."
        yield judged(sight.name, coarse, Flag.DATA_GAPS, text)


@check("compute_emittance")
def positive_intensity(ds: xr.Dataset) -> Outcomes:
    """The intensity is above zero."""
    for name, intensity in zip(texts(ds, "measurement"), values(ds, "total_intensity"), strict=True):
        if np.isfinite(intensity):
            text = f"The total intensity is {intensity:.3g} W/m²/sr."
            yield judged(name, intensity <= 0, Flag.NEGATIVE_EMITTANCE, text)


@check("compute_emittance", of_flames=True)
def cold_far_wall(ds: xr.Dataset, run: Run) -> Outcomes:
    """The far wall adds little to the intensity."""
    for index, name in enumerate(texts(ds, "measurement")):
        intensity, wall = number(ds, "total_intensity", index), number(ds, "far_wall_temperature", index)
        if run.sights[index].keys.backlit and np.isnan(number(ds, "emittance_total", index)):
            continue  # Schmidt's equations take the target out
        if intensity > 0 and np.isnan(wall):
            yield not_possible(name, "Give setup.far_wall_temperature.")
        elif intensity > 0:
            share = planck.band_intensity(*band_of(ds, index), wall) / intensity
            text = f"A black far wall at {wall:.0f} K would give {share:.0%} of the measured intensity."
            sight = run.sights[index]
            paired = sight.keys.gas_only or run.is_gas_only(sight)
            if sight.reading and not (paired or sight.has_species):
                text += " With no gas analysis, emittance_flame takes the flame as gray, which a gas is not."
            cancels = wall <= ROOM and share * number(ds, "emittance_total", index) < MOST_OF_BLACKBODY
            if share > HOT_WALL and paired and cancels and (share < MOST_OF_LADEN or not sight.keys.gas_only):
                yield passed(name)
                yield remark(name, Flag.ROOM_LIGHT, text)
            else:
                yield judged(name, share > HOT_WALL, Flag.HOT_WALL, text)


def _blackest(ds: xr.Dataset, index: int, sight: Sight, blackbody: Callable[[Array], Array]) -> Array:
    """What the flame would send if its hottest point, or else the far wall, were black."""
    hottest, rms = np.array([number(ds, "mean_temperature", index)]), None
    if sight.traverse:
        hottest = values(ds, "gas_temperature", index, points_in_order(ds, index))
        rms = along[0] if (along := profile(ds, "point_temperature_rms", index)) is not None else None
    states, chances = gaussian_states(hottest, rms)
    wall = max(np.nan_to_num(number(ds, "far_wall_temperature", index)), 1.0)
    return np.asarray(chances @ blackbody(np.maximum(states.max(-1), wall)[:, None]))


def _brightest_stretch(ds: xr.Dataset, index: int, sight: Sight) -> tuple[float, float]:
    """The most that any five neighbouring wavelengths surely reach of that limit, and where."""
    nodes = band_nodes(ds, index)
    grid, spectrum = values(ds, "wavelength", nodes), values(ds, "spectral_intensity", index, nodes)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        # Less three times the noise, which is all that there is far in the blue.
        share = (spectrum - 3 * estimate_noise(spectrum)) / _blackest(
            ds, index, sight, partial(planck.planck, grid)
        )
    faint = ~(spectrum > 0.01 * np.nanmax(spectrum, initial=0))
    width = min(5, grid.size)
    least = sliding_window_view(np.where(faint | ~np.isfinite(share), 0, share), width).min(-1)
    return float(least.max()), float(grid[np.argmax(least) + width // 2])


@check("compute_emittance", of_flames=True)
def below_blackbody(ds: xr.Dataset, run: Run) -> Outcomes:
    """The flame is no brighter than a blackbody."""
    for index, sight in enumerate(run.sights):
        emittance = number(ds, "emittance_total", index)
        if emittance > 1 + 1e-9:
            yield failed(sight.name, Flag.EMITTANCE_ABOVE_ONE, f"εt is {emittance:.4f}.")
        elif sight.spectral and number(ds, "mean_temperature", index) > 0 and "spectral_intensity" in ds:
            share, where = _brightest_stretch(ds, index, sight)
            text = (
                f"Near {where * 1e6:.3g} µm the spectrum is at least {share:.2f} times as bright as a "
                "blackbody at "
                "the hottest temperature on the line of sight."
            )
            yield judged(sight.name, share > 1.05, Flag.EMITTANCE_ABOVE_ONE, text)
        elif np.isfinite(emittance):
            yield passed(sight.name)
