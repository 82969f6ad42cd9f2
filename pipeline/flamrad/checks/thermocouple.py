"""The corrections of a thermocouple's readings."""

import numpy as np
import pandas as pd
import xarray as xr

from flamrad.checks.outcomes import Outcome, Outcomes, check, judged, not_possible, passed, weighed
from flamrad.checks.temperature_errors import about, emission_change, emission_uncertainty, estimated
from flamrad.dataset.access import values
from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import Array
from flamrad.physics.thermocouples import conduction
from flamrad.physics.thermocouples.convection import CORRELATIONS, best_covering, extrapolation_error
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.data.traverses import LEAST_SIZE_RATIO, Traverse

LARGE_CORRECTION = 0.25  # of the junction's temperature; a larger correction for radiation is weighed
LARGE_CONDUCTION = 0.05  # the same for conduction
WIRES_APART = 0.02  # the mean difference between two wires' gas temperatures
OFF_THE_LINE = 0.005  # the rms of each wire's mean residual in an extrapolation
BALANCE_ERROR = 0.15  # of a correction: a tenth each from the correlation and from the wire's surface


def _corrected_here(run: Run) -> list[tuple[int, LineOfSight, Traverse]]:
    return [(i, s, s.traverse) for i, s in enumerate(run.sights) if s.traverse and not s.probe.corrected]


def _extent(numbers: Array) -> str:
    least, most = (f"{float(f'{number:.3g}'):,g}" for number in (numbers.min(), numbers.max()))
    return f"is {least}" if least == most else f"lies between {least} and {most}"


def _along(ds: xr.Dataset, name: str, index: int, traverse: Traverse) -> Array:
    return values(ds, name, index, slice(traverse.position.size))


def _outside_range(name: str, reynolds: Array) -> str:
    correlation, reynolds = CORRELATIONS[name], reynolds[np.isfinite(reynolds)]
    lowest, highest = correlation.reynolds_range
    sides = [side for side in (reynolds[reynolds < lowest], reynolds[reynolds > highest]) if side.size]
    found = " and ".join(f"{_extent(side)} at {side.size}" for side in sides)
    other = best_covering(correlation.shape, reynolds, name)
    advice = (
        "" if CORRELATIONS[other].outside(reynolds).any() else f' The correlation "{other}" covers them all.'
    )
    return (
        f"The Reynolds number {found} of the {reynolds.size} points, but the {name} correlation holds only "
        f"from {lowest:.2g} to {highest:,.0f}.{advice}"
    )


@check("correct_thermocouple")
def correlation_range(ds: xr.Dataset, run: Run) -> Outcomes:
    """The heat-transfer correlation holds at the junction's Reynolds number."""
    for index, sight, traverse in _corrected_here(run):
        if not ("velocity" in traverse.profiles or sight.probe.velocity):
            yield not_possible(sight.name, "Give thermocouple.velocity.")
            continue
        name, reynolds = str(sight.probe.correlation_name), _along(ds, "reynolds_number", index, traverse)
        gas, reading = (_along(ds, f"{of}_temperature", index, traverse) for of in ("gas", "junction"))
        shift = (gas - reading) * np.expm1(extrapolation_error(name, reynolds))
        error = emission_change(ds, index, traverse, shift)
        text = f"{_outside_range(name, reynolds)} That could move the emittance by {about(error)}."
        yield estimated(ds, index, sight, error, Flag.CORRELATION_RANGE, text)


def _large(
    ds: xr.Dataset, index: int, sight: LineOfSight, name: str, most: float, doubt: float, flag: Flag
) -> Outcome:
    """A correction above `most` of the reading is judged by its model's `doubt`, a share of it."""
    assert sight.traverse is not None
    correction, reading = (_along(ds, each, index, sight.traverse) for each in (name, "junction_temperature"))
    point = np.nanargmax(np.abs(correction) / reading)
    if abs(correction[point]) <= most * reading[point]:
        return passed(sight.name)
    error = emission_change(ds, index, sight.traverse, doubt * correction)
    text = (
        f"The correction reaches {abs(correction[point]):.0f} K, on a reading of {reading[point]:.0f} K. Its "
        f"own error could move the emittance by {about(error)}."
    )
    return estimated(ds, index, sight, error, flag, text)


@check("correct_thermocouple")
def small_correction(ds: xr.Dataset, run: Run) -> Outcomes:
    """The radiation correction is small beside the reading."""
    for index, sight, _ in _corrected_here(run):
        name = "zero_diameter_correction" if sight.probe.zero_diameter else "radiation_correction"
        yield _large(ds, index, sight, name, LARGE_CORRECTION, BALANCE_ERROR, Flag.LARGE_CORRECTION)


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
            doubt = float(np.hypot(BALANCE_ERROR, conduction.MODEL_ERROR))
            yield _large(ds, index, sight, "conduction_correction", LARGE_CONDUCTION, doubt, Flag.CONDUCTION)


def _by_wire(traverse: Traverse, along: Array) -> "pd.Series[float]":
    """The mean at each position for each size of wire, thinnest first."""
    known = traverse.known
    keys = [traverse.position[known].round(9), traverse.profiles["diameter"][known]]
    return pd.Series(along[known]).groupby(keys).mean().rename_axis(["position", "diameter"])


@check("correct_thermocouple")
def wires_agree(ds: xr.Dataset, run: Run) -> Outcomes:
    """Wires of different sizes give the same gas temperature."""
    for index, sight, traverse in _corrected_here(run):
        if "diameter" not in traverse.profiles:
            continue
        gas = _by_wire(traverse, _along(ds, "gas_temperature", index, traverse))
        places = gas.reset_index(name="gas").groupby("position")
        thinnest, thickest = places.first(), places.last()
        unlike = thickest["diameter"] >= LEAST_SIZE_RATIO * (1 - 1e-9) * thinnest["diameter"]
        if not unlike.any():
            continue
        thin, thick = thinnest["gas"][unlike].mean(), thickest["gas"][unlike].mean()
        if sight.probe.zero_diameter and places.size().max() == 2:
            yield not_possible(
                sight.name, "Two wires always fit the extrapolation. Add a third size to test it."
            )
        elif sight.probe.zero_diameter:
            # The readings' scatter averages out along the traverse, and a wire's own fault does not.
            residuals = _by_wire(traverse, _along(ds, "zero_diameter_residual", index, traverse))
            misfit = np.sqrt(np.mean(residuals.groupby("diameter").mean() ** 2))
            text = f"The wires lie {misfit:.0f} K (rms) off the curve that is extrapolated to zero diameter."
            yield judged(sight.name, misfit > OFF_THE_LINE * thin, Flag.WIRES_DISAGREE, text)
        elif abs(thick / thin - 1) > WIRES_APART:
            text = f"On average the thinnest wire gives {thin:.0f} K and the thickest {thick:.0f} K."
            error = 4 * (thick - thin) / (thick + thin)  # of their mean, if one of them is right
            yield weighed(sight.name, error, emission_uncertainty(ds, index), Flag.WIRES_DISAGREE, text)
        else:
            yield passed(sight.name)
