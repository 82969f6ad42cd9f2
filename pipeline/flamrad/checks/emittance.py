"""Whether the intensity and the emittance can be what they seem."""

from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view

from flamrad.checks.outcomes import (
    Outcome,
    Outcomes,
    check,
    failed,
    judged,
    not_possible,
    passed,
    remark,
    weighed,
)
from flamrad.dataset.access import number, texts, values
from flamrad.dataset.flags import Flag, mask
from flamrad.dataset.verdict import FAILED
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation import planck
from flamrad.physics.radiation.fluctuations import gaussian_states
from flamrad.physics.radiation.pyrometry import HOTTEST
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.keys.fields import Value
from flamrad.sightline.band import band_nodes, band_of, too_coarse
from flamrad.sightline.continuum import is_colour_pyrometer
from flamrad.sightline.segments import points_in_order, profile
from flamrad.signals.sampling import estimate_noise

HOT_WALL = 0.05  # of the measured intensity; a far wall that gives less is not mentioned
COOLED = 373.15  # K; a target that water or the room keeps cool is as cold as a laboratory's can be
COVERAGE = 2  # a black flame reads above 1 half of the time, so the excess must pass its 95 % interval
BLACK = 1.05  # of a blackbody at the hottest point; the flame between the points may be a little hotter


def _relative_uncertainty(ds: xr.Dataset, index: int) -> float:
    """Of εt, from its budget, which does not depend on the draws."""
    if "budget_emittance_total" not in ds:
        return np.nan
    parts = values(ds, "budget_emittance_total", index)
    return float(np.linalg.norm(parts) / abs(number(ds, "emittance_total", index)))


@check("compute_emittance")
def whole_spectrum(ds: xr.Dataset, run: Run) -> Outcomes:
    """The spectrum is whole and fine enough to integrate."""
    for index, sight in enumerate(run.sights):
        if not sight.spectral or is_colour_pyrometer(run, sight) or run.is_relative(sight):
            continue
        if np.isnan(number(ds, "total_intensity", index)):
            lacks = f"The spectrum lacks about {number(ds, 'gap_share', index):.0%} of the band's radiation"
            causes = (Flag.CLIPPED, Flag.DATA_GAPS, Flag.TRUNCATED, Flag.WEAK_RESPONSE)
            if not any(int(values(ds, "flags", index)) & mask(cause) for cause in causes):
                text = f"{lacks}, too much to bridge, so there are no totals."
                yield failed(sight.name, Flag.INCOMPLETE, text)
            continue
        grid, temperature = (
            values(ds, "wavelength", band_nodes(ds, index)),
            number(ds, "mean_temperature", index),
        )
        coarse = np.isfinite(temperature) and too_coarse(grid, temperature)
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
            share = float(planck.band_intensity(*band_of(ds, index), wall)) / intensity if wall else 0.0
            text = f"A black far wall at {wall:.0f} K would give {share:.0%} of the measured intensity."
            sight = run.sights[index]
            paired = sight.keys.gas_only or run.is_gas_only(sight)
            if sight.reading and not (paired or sight.has_species):
                text += " With no gas analysis, emittance_flame takes the flame as gray, which a gas is not."
            if share <= HOT_WALL:
                yield passed(name)
            elif paired and wall <= COOLED:  # its light cancels between the flame and its gas_only
                yield passed(name)
                yield remark(name, Flag.ROOM_LIGHT, text)
            else:
                yield weighed(name, share, _relative_uncertainty(ds, index), Flag.HOT_WALL, text)


def _hottest_besides_gas(ds: xr.Dataset, index: int, sight: LineOfSight) -> float:
    """The far wall, or particles with their own temperature. No light is too bright for their own colour."""
    own = sight.keys.particles.temperature if sight.keys.particles else None
    particles = own.value if isinstance(own, Value) else HOTTEST if own else np.nan
    return float(np.fmax(number(ds, "far_wall_temperature", index), particles))


def _blackest(ds: xr.Dataset, index: int, sight: LineOfSight, blackbody: Callable[[Array], Array]) -> Array:
    """What the flame would send if its hottest point, or else the far wall, were black."""
    hottest, rms = np.array([number(ds, "mean_temperature", index)]), None
    if sight.traverse:
        hottest = values(ds, "gas_temperature", index, points_in_order(ds, index))
        rms = along[0] if (along := profile(ds, "point_temperature_rms", index)) is not None else None
    states, chances = gaussian_states(hottest, rms)
    other = np.fmax(_hottest_besides_gas(ds, index, sight), 1.0)
    return np.asarray(chances @ blackbody(np.maximum(states.max(-1), other)[:, None]))


def _brightest_stretch(ds: xr.Dataset, index: int, sight: LineOfSight) -> tuple[float, int]:
    """The most that any five neighbouring wavelengths surely reach of that limit, and the node where."""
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
    return float(least.max()), int(nodes.start + np.argmax(least) + width // 2)


def _most_emittance(ds: xr.Dataset, index: int, sight: LineOfSight) -> float:
    """1, or more with a far wall or particles that are hotter than the gas, since εt includes their light."""
    flame, other = number(ds, "mean_temperature", index), _hottest_besides_gas(ds, index, sight)
    of_flame, of_hotter = planck.band_intensity(*band_of(ds, index), np.array([flame, np.fmax(flame, other)]))
    return float(of_hotter / of_flame)


def _spectrum_below_blackbody(ds: xr.Dataset, index: int, sight: LineOfSight) -> Outcome:
    share, node = _brightest_stretch(ds, index, sight)
    if share <= BLACK:
        return passed(sight.name)
    text = (
        f"Near {values(ds, 'wavelength', node) * 1e6:.3g} µm the spectrum is at least {share:.2f} times as "
        "bright as a blackbody at the hottest temperature on the line of sight."
    )
    u = values(ds, "u_spectral_emittance", index, node) if "u_spectral_emittance" in ds else np.nan
    limit = float(COVERAGE * u / values(ds, "spectral_emittance", index, node))
    return weighed(sight.name, np.log(share), limit, Flag.EMITTANCE_ABOVE_ONE, text)


@check("compute_emittance", of_flames=True)
def below_blackbody(ds: xr.Dataset, run: Run) -> Outcomes:
    """The flame is no brighter than a blackbody."""
    for index, sight in enumerate(run.sights):
        emittance = number(ds, "emittance_total", index)
        if emittance > 1 + 1e-9 and (excess := np.log(emittance / _most_emittance(ds, index, sight))) > 0:
            u = _relative_uncertainty(ds, index)
            text = f"εt is {emittance:.3f} ± {u * emittance:.3f}, and no flame's is above 1."
            outcome = weighed(sight.name, excess, COVERAGE * u, Flag.EMITTANCE_ABOVE_ONE, text)
            yield outcome
            if outcome.status == FAILED:
                continue
        if sight.spectral and number(ds, "mean_temperature", index) > 0 and "spectral_intensity" in ds:
            yield _spectrum_below_blackbody(ds, index, sight)
        elif np.isfinite(emittance):
            yield passed(sight.name)
