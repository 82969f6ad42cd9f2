"""The uncertainty of an input that states none. The manual's table is made from TYPICAL.

An assumed error is taken as common to all measurements. What differs from one to the next shows in the
scatter of the fit, so nothing is lost, and an error that may be shared never averages away.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from flamrad.formats.bands import chosen_bands
from flamrad.physics.thermocouples.its90 import ICE_POINT
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.keys.fields import Source, Value
from flamrad.run.keys.validation import walk

# Limits of error of new wire of standard grade (ASTM E230, as wire makers reprint it): K, and share of °C.
_TOLERANCES = {"R": (1.5, 0.0025), "S": (1.5, 0.0025), "B": (0.0, 0.005)}
_BASE_METAL = (2.2, 0.0075)  # types K and N, and any wire whose type is not given
GAS_TEMPERATURE = 0.015
LOADING = 0.05
OTHER_FLAME = 0.02  # of the gas's emittance: how well a flame's radiation, traverse and gas repeat together
_NUSSELT = 0.1
_OURS = "flamrad's estimate"


@dataclass(frozen=True)
class Typical:
    """A standard uncertainty in SI, for a value of one measurement. `words` and `basis` are for people."""

    words: str
    basis: str
    u: Callable[[Value, LineOfSight], float]


def _share(share: float, basis: str = _OURS, least: float = 0.0) -> Typical:
    words = f"{share * 100:g} %" + (f", and at least {least:g} K" if least else "")
    return Typical(
        words, basis, lambda value, _: max(share * abs(value.value), least) if value.value else 0.0
    )


def _kelvin(kelvin: float, basis: str = _OURS) -> Typical:
    return Typical(f"{kelvin:g} K", basis, lambda *_: kelvin)


def _mean_reading(sight: LineOfSight) -> float:
    assert sight.traverse is not None
    profiles, curve = sight.traverse.profiles, sight.traverse.curve
    readings = curve.temperature(profiles["emf"]) if curve and "emf" in profiles else profiles["temperature"]
    known = readings[np.isfinite(readings)]
    return float(known.mean()) if known.size else ICE_POINT


def _wire(_: Value, sight: LineOfSight) -> float:
    if sight.traverse is None:
        return 0.0
    if sight.probe.corrected:
        return GAS_TEMPERATURE * _mean_reading(sight)
    least, share = _TOLERANCES.get(sight.probe.type or "", _BASE_METAL)
    return max(least, share * abs(_mean_reading(sight) - ICE_POINT)) / math.sqrt(3)


def _heat_transfer(value: Value, sight: LineOfSight) -> float:
    """The correction goes as ε/h, so this factor also carries the inputs that have no place for a ±."""
    columns = sight.traverse.profiles if sight.traverse else {}
    parts = (_NUSSELT, 0.1 * (sight.probe.emissivity == "platinum"), 0.06 * ("velocity" in columns))
    return value.value * math.hypot(*parts, 0.03 * ("diameter" in columns))


def _pyrometer(_: Value, sight: LineOfSight) -> float:
    reading = sight.reading
    return (
        0.004 * reading.value.value
        if reading and reading.key == "pyrometer" and reading.value.u != 0
        else 0.0
    )


def _radiometer(value: Value, sight: LineOfSight) -> float:
    reading = sight.reading
    return 0.03 * value.value if reading and reading.key != "pyrometer" and reading.value.u != 0 else 0.0


def _gas_model(value: Value, sight: LineOfSight) -> float:
    return value.value * chosen_bands(sight.setup.gas_bands).uncertainty


def _gain(value: Value, _: LineOfSight) -> float:
    return 0.0 if value.value == 1 else 0.003 * value.value


# By the end of the key's name; the longest match holds.
TYPICAL: dict[str, Typical] = {
    "thermocouple.offset": Typical(
        "the wire's tolerance over √3; 1.5 % of the temperature with corrected = true",
        "ASTM E230 as wire makers reprint it: 0.25 % of °C for R and S, 0.5 % for B, 0.75 % for K, N and "
        "unnamed wire. The 1.5 % is what the rows below give a corrected wire of 0.1 mm near 1500 K.",
        _wire,
    ),
    "thermocouple.nusselt_factor": Typical(
        "10 %, raised for platinum's law and for columns of velocity or diameter",
        "flamrad's four correlations for a cylinder scatter by 6 to 7 % at Re from 1 to 4, and a junction "
        "is no ideal cylinder",
        _heat_transfer,
    ),
    "thermocouple.emissivity": _share(0.2),
    "thermocouple.diameter": _share(0.05),
    "thermocouple.velocity": _share(0.15),
    "thermocouple.reference_junction": _kelvin(1),
    "thermocouple.gas_emissivity": _share(0.3),
    "thermocouple.radiating_temperature": _share(0.05),
    "thermocouple.wire_length": _share(0.1),
    "thermocouple.support_diameter": _share(0.1),
    "thermocouple.conductivity": _share(0.15),
    "thermocouple.support_emissivity": _share(0.2),
    "thermocouple.diameters": _share(0.05),
    "emissivity.coated": _kelvin(3),
    "emissivity.bare": _kelvin(3),
    "emissivity.bare_diameter": _share(0.05),
    "emissivity.bare_emissivity": _share(0.2),
    "emissivity.velocity": _share(0.15),
    "measurement.temperature": _share(GAS_TEMPERATURE, "as for a corrected traverse"),
    "setup.path_length": _share(0.02),
    "setup.pressure": _share(0.02, "the weather, and a laboratory's height"),
    "setup.wall_temperature": _share(0.02, least=10),
    "setup.far_wall_temperature": _share(0.02, least=10),
    "setup.pyrometer_offset": Typical("0.4 % of the reading in K", _OURS, _pyrometer),
    "setup.model_factor": Typical(
        "5 % for the default gas model, 16 % for radcal",
        "their errors against line-by-line results",
        _gas_model,
    ),
    "setup.radiometer_gain": Typical("3 %", _OURS, _radiometer),
    "spectrum.gain": _share(0.02, "about what the blackbody's rows give, with its drift"),
    "gain": Typical("0.3 %, unless it is 1", _OURS, _gain),
    "zero": _share(0.01),
    "start": Typical(
        "10 s", _OURS, lambda value, sight: 10.0 * (value.kind.unit == "s" and len(sight.scans) > 1)
    ),
    "chart_speed": _share(0.002),
    "chart_width": _share(0.002),
    "full_scale": _share(0.003),
    "particles.volume_fraction": _share(LOADING),
    "particles.loading": _share(LOADING),
    "particles.feed_rate": _share(LOADING),
    "particles.gas_flow": _share(0.03),
    "particles.gas_flow_temperature": _kelvin(2),
    "particles.gas_flow_pressure": _share(0.01),
    "particles.temperature": _share(0.02, "about what a two-colour pyrometer gives"),
    "particles.breadth": _share(0.05),
    "density": _share(0.03),
    "dispersion_constant": _share(0.1),
    "blackbody.temperature": _share(0.0025, "the tolerance of a type S or R thermocouple"),
    "blackbody.emissivity": _share(0.005),
    "lamp.factor": _share(0.015),
    "lamp.tilt": Typical("0.01", _OURS, lambda *_: 0.01),
    "calibration.reference_temperature": _kelvin(3),
}


def typical_of(group: str) -> Typical | None:
    matches = [key for key in TYPICAL if f".{group}".endswith(f".{key}")]
    return TYPICAL[max(matches, key=len)] if matches else None


def _values(run: Run, sight: LineOfSight, walked: dict[int, list[Value]]) -> Iterator[Value]:
    """Every value that the measurement may depend on. Tables that measurements share are `walked` once."""
    tables: list[object] = [sight.keys, sight.setup, sight.probe, run.keys.materials.get(sight.keys.material)]
    for scan in sight.scans:
        tables += [run.instrument_of(scan).keys, scan.spec]
    for table in tables:
        if id(table) not in walked:
            walked[id(table)] = [leaf for _, leaf in walk(table) if isinstance(leaf, Value)]
        yield from walked[id(table)]


def assume_typical(run: Run) -> None:
    """Give each value without a ± its typical one. A value that several measurements use gets the largest."""
    stated, assumed = set(), []
    walked: dict[int, list[Value]] = {}
    for sight in run.sights:
        for value in _values(run, sight, walked):
            if value.source is None:
                continue
            if value.u is not None and not value.assumed:
                stated.add(value.source.group)
                continue
            typical = typical_of(value.source.group) if sight.setup.unstated == "typical" else None
            if typical and (u := typical.u(value, sight)) > (value.u or 0):
                value.u, value.assumed = u, True
                assumed.append(value)
    for value in assumed:
        assert value.source is not None
        source = value.source
        if not source.shared:
            # Amplifier ranges err apart from each other, but each errs alike whenever it is used.
            own = f"={value.value:.9g}" if source.group.endswith("gain") else ""
            source = Source(source.group + own, source.group, True)
        group = f"{source.group}, where it has no ±" if source.group in stated else source.group
        value.source = replace(source, group=group, assumed=True)
