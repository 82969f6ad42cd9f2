"""The corrections of a thermocouple's readings."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, judged, not_possible, passed
from flamrad.dataset.access import values
from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import Array
from flamrad.physics.thermocouples.convection import CORRELATIONS
from flamrad.run.data.model import Run, Sight
from flamrad.run.data.traverses import LEAST_SIZE_RATIO, Traverse

# Each is a share of the junction's temperature.
LARGE_CORRECTION = 0.25
LARGE_CONDUCTION = 0.05
WIRES_APART = 0.02  # the mean difference between two wires' gas temperatures
OFF_THE_LINE = 0.005  # the rms residual of an extrapolation


def _corrected_here(run: Run) -> list[tuple[int, Sight, Traverse]]:
    return [(i, s, s.traverse) for i, s in enumerate(run.sights) if s.traverse and not s.probe.corrected]


def _extent(numbers: Array) -> str:
    least, most = (f"{float(f'{number:.3g}'):,g}" for number in (numbers.min(), numbers.max()))
    return f"is {least}" if least == most else f"lies between {least} and {most}"


@check("correct_thermocouple")
def correlation_range(ds: xr.Dataset, run: Run) -> Outcomes:
    """The heat-transfer correlation holds at the junction's Reynolds number."""
    for index, sight, traverse in _corrected_here(run):
        if not ("velocity" in traverse.profiles or sight.probe.velocity):
            yield not_possible(sight.name, "Give thermocouple.velocity.")
            continue
        name, reynolds = str(sight.probe.correlation_name), values(ds, "reynolds_number", index)
        correlation, reynolds = CORRELATIONS[name], reynolds[np.isfinite(reynolds)]
        yield passed(sight.name)
        if not (outside := reynolds[correlation.outside(reynolds)]).size:
            continue
        lowest, highest = correlation.reynolds_range
        sides = [side for side in (outside[outside < lowest], outside[outside > highest]) if side.size]
        found = " and ".join(f"{_extent(side)} at {side.size}" for side in sides)
        suited = [
            n
            for n, c in CORRELATIONS.items()
            if c.shape == correlation.shape and not c.outside(reynolds).any()
        ]
        text = (
            f"The Reynolds number {found} of the {reynolds.size} points, but the {name} correlation holds "
            "only "
            f"from {lowest:.2g} to {highest:,.0f}."
        )
        advice = f' The correlation "{suited[0]}" covers them all.' if suited else ""
        yield failed(sight.name, Flag.CORRELATION_RANGE, text + advice)


def _largest(ds: xr.Dataset, name: str, index: int) -> tuple[float, str]:
    """A correction's greatest share of the reading, and a sentence on it."""
    correction, reading = np.abs(values(ds, name, index)), values(ds, "junction_temperature", index)
    point = np.nanargmax(correction / reading)
    text = f"The correction reaches {correction[point]:.0f} K, on a reading of {reading[point]:.0f} K."
    return correction[point] / reading[point], text


@check("correct_thermocouple")
def small_correction(ds: xr.Dataset, run: Run) -> Outcomes:
    """The radiation correction is small beside the reading."""
    for index, sight, _ in _corrected_here(run):
        name = "zero_diameter_correction" if sight.probe.zero_diameter else "radiation_correction"
        share, text = _largest(ds, name, index)
        yield judged(sight.name, share > LARGE_CORRECTION, Flag.LARGE_CORRECTION, text)


@check("correct_thermocouple")
def small_conduction(ds: xr.Dataset, run: Run) -> Outcomes:
    """The wire loses little heat by conduction to its supports."""
    for index, sight, _ in _corrected_here(run):
        if sight.probe.zero_diameter:
            yield not_possible(
                sight.name, "To check conduction, reduce the thickest wire alone, with its wire_length."
            )
        elif CORRELATIONS[str(sight.probe.correlation_name)].shape != "cylinder":
            yield not_possible(
                sight.name, "Conduction can be checked only for a wire with no bead, from its wire_length."
            )
        elif not sight.probe.wire_length:
            yield not_possible(
                sight.name,
                "To check conduction, give thermocouple.wire_length, support_diameter and conductivity.",
            )
        else:
            share, text = _largest(ds, "conduction_correction", index)
            yield judged(sight.name, share > LARGE_CONDUCTION, Flag.CONDUCTION, text)


def _thin_and_thick(traverse: Traverse, gas: Array) -> list[tuple[float, float, int]]:
    """At each place with unlike wires: the gas by the thinnest and the thickest, and how many sizes."""
    known, found = traverse.known, []
    position, diameter, gas = (
        traverse.position[known].round(9),
        traverse.profiles["diameter"][known],
        gas[known],
    )
    for place in np.unique(position):
        sizes, here = diameter[position == place], gas[position == place]
        if sizes.max() >= LEAST_SIZE_RATIO * sizes.min() * (1 - 1e-9):
            thin, thick = (here[sizes == size].mean() for size in (sizes.min(), sizes.max()))
            found.append((thin, thick, np.unique(sizes).size))
    return found


@check("correct_thermocouple")
def wires_agree(ds: xr.Dataset, run: Run) -> Outcomes:
    """Wires of different sizes give the same gas temperature."""
    for index, sight, traverse in _corrected_here(run):
        gas = values(ds, "gas_temperature", index, slice(traverse.position.size))
        if "diameter" not in traverse.profiles or not (pairs := _thin_and_thick(traverse, gas)):
            continue
        thin, thick, sizes = np.mean(pairs, 0)
        if not sight.probe.zero_diameter:
            text = f"On average the thinnest wire gives {thin:.0f} K and the thickest {thick:.0f} K."
            yield judged(sight.name, abs(thick / thin - 1) > WIRES_APART, Flag.WIRES_DISAGREE, text)
        elif sizes == 2:
            yield not_possible(
                sight.name, "Two wires always fit the extrapolation. Add a third size to test it."
            )
        else:
            misfit = np.sqrt(np.nanmean(values(ds, "zero_diameter_residual", index) ** 2))
            text = (
                f"The readings lie {misfit:.0f} K (rms) off the curve that is extrapolated to zero diameter."
            )
            yield judged(sight.name, misfit > OFF_THE_LINE * thin, Flag.WIRES_DISAGREE, text)
