"""From the junction's temperature to the gas's: radiation, conduction, and wires of several sizes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from flamrad.chain.steps import Work, step
from flamrad.dataset.access import rows
from flamrad.errors import InputError
from flamrad.numerics.arrays import Array
from flamrad.physics.thermocouples import conduction, junction, zero_diameter
from flamrad.physics.thermocouples.convection import CORRELATIONS, extrapolation_error, gas_properties
from flamrad.run.data.model import LineOfSight, Run, composition_of
from flamrad.run.data.traverses import Traverse
from flamrad.run.keys.fields import Source, Value
from flamrad.run.keys.run_file import Coating
from flamrad.uncertainty.draws import Draws
from flamrad.uncertainty.typical import TYPICAL
from flamrad.units import kinds

_EXPONENT = Source("zero diameter: exponent", "law of the extrapolation to zero diameter", True, assumed=True)
_BEYOND_RANGE = Source("correlation: range", "the correlation outside its range", True, assumed=True)
_SUPPORTS = Source("conduction: model", "the model of the wire's supports", True, assumed=True)
_LARGEST_EXTRAPOLATION = 0.5  # of the reading

Found = dict[str, Array]  # variables of one traverse, each with a leading axis of draws


def traversed(run: Run) -> list[tuple[int, LineOfSight, Traverse]]:
    return [(index, sight, sight.traverse) for index, sight in enumerate(run.sights) if sight.traverse]


def typed_temperature(sight: LineOfSight, draws: Draws) -> Array:
    """It has an error of its own, so the offset's is added only where the run file states one."""
    offset = sight.probe.offset
    stated = sight.keys.temperature and offset.u and not offset.assumed
    return draws.value(sight.keys.temperature) + (draws.value(offset) if stated else offset.value)


@dataclass(frozen=True)
class _Wire:
    """One traverse's thermocouple, under this pass's draws. Arrays are (draw, point)."""

    work: Work
    index: int
    sight: LineOfSight
    traverse: Traverse
    nusselt_error: Array | None = None  # in ln Nu by point, where the correlation is outside its range

    def model_error(self, source: Source) -> Array | float:
        """Standard normal deviates of an error that the run file has no key for."""
        return 0.0 if self.sight.setup.unstated == "exact" else self.work.draws.normal(source)[:, None]

    def drawn(self, value: object) -> Array:
        assert isinstance(value, Value)
        return self.work.draws.value(value)[:, None]

    def along(self, name: str) -> Array:
        return rows(self.work, name, self.index, slice(self.traverse.position.size))

    def rms(self) -> Array | None:
        return self.along("point_temperature_rms") if "temperature_rms" in self.traverse.profiles else None

    def diameter(self) -> Array:
        stated = self.traverse.profiles.get("diameter")
        if stated is None:
            return self.drawn(self.sight.probe.diameter)
        diameter, listed = stated[None], {wire.value: wire for wire in self.sight.probe.diameters}
        for size in np.unique(stated) if self.sight.probe.zero_diameter else listed:
            diameter = np.where(stated == size, self.drawn(self._size(size, listed.get(size))), diameter)
        return diameter

    def _size(self, size: float, listed: Value | None) -> Value:
        """Extrapolation rests on the ratio of the sizes, so each that has no ± errs apart from the others."""
        if listed and not (listed.assumed and self.sight.probe.zero_diameter):
            return listed
        source = Source(f"wire of {size:.9g} m", "diameters of the wires", True, assumed=True)
        value = Value(size, None, kinds.LENGTH, size, True, source, assumed=True)
        if self.sight.setup.unstated != "exact":
            value.u = TYPICAL["thermocouple.diameters"].u(value, self.sight)
        return value

    def probe(self) -> junction.Probe:
        keys, profiles = self.sight.probe, self.traverse.profiles
        factor = 1.0 if keys.zero_diameter else self.drawn(keys.nusselt_factor)
        if self.nusselt_error is not None:
            factor = factor * np.exp(self.nusselt_error * self.model_error(_BEYOND_RANGE))
        return junction.Probe(
            CORRELATIONS[str(keys.correlation_name)],
            gas_properties(composition_of(keys)),
            self.diameter(),
            profiles["velocity"] if "velocity" in profiles else self.drawn(keys.velocity),
            rows(self.work, "pressure", self.index, None),
            factor,
        )

    def surroundings(self) -> junction.Surroundings:
        keys = self.sight.probe
        radiating = self.drawn(keys.radiating_temperature) if keys.radiating_temperature else None
        walls = self.drawn(self.sight.setup.wall_temperature)
        return junction.Surroundings(walls, self.drawn(keys.gas_emissivity), radiating)

    @property
    def has_velocity(self) -> bool:
        return "velocity" in self.traverse.profiles or bool(self.sight.probe.velocity)


def _coating(wire: _Wire, coating: Coating, probe: junction.Probe, around: junction.Surroundings) -> Array:
    """The emissivity that makes the coated wire agree with the bare one, (draw, 1)."""
    coated = replace(
        probe, diameter=wire.drawn(wire.sight.probe.diameter), velocity=wire.drawn(coating.velocity)
    )
    bare = replace(coated, diameter=wire.drawn(coating.bare_diameter))
    gas = junction.gas_temperature(
        wire.drawn(coating.bare), wire.drawn(coating.bare_emissivity), bare, around
    )
    return junction.coating_emissivity(wire.drawn(coating.coated), gas, coated, around)


def _balanced(wire: _Wire) -> Found:
    keys, probe, around = wire.sight.probe, wire.probe(), wire.surroundings()
    found: Found = {}
    emissivity: junction.Emissivity = junction.platinum_emissivity
    if isinstance(keys.emissivity, Coating):
        emissivity = _coating(wire, keys.emissivity, probe, around)
        found["coating_emissivity"] = emissivity[:, 0]
    elif isinstance(keys.emissivity, Value):
        emissivity = wire.drawn(keys.emissivity)
    reading = wire.along("junction_temperature")
    rms = wire.rms()
    gas = junction.gas_temperature(reading, emissivity, probe, around, rms)
    found["radiation_correction"] = gas - reading
    if keys.wire_length:
        mounting = conduction.Mounting(
            wire.drawn(keys.wire_length),
            wire.drawn(keys.conductivity),
            wire.drawn(keys.support_diameter),
            wire.drawn(keys.support_emissivity) if keys.support_emissivity else emissivity,
        )
        # The supports are too heavy to follow fluctuations, so conduction is that of the mean reading.
        steady = gas if rms is None else junction.gas_temperature(reading, emissivity, probe, around)
        lost = conduction.gas_temperature(reading, emissivity, probe, around, mounting) - steady
        found["conduction_correction"] = lost * (1 + conduction.MODEL_ERROR * wire.model_error(_SUPPORTS))
        gas = gas + found["conduction_correction"]
    return found | {"gas_temperature": gas}


def _transfer(wire: _Wire, reading: Array) -> Callable[[Array], Array]:
    """h/ε for a gas temperature, up to a factor that is the same for all the wires at one place."""
    keys = wire.sight.probe
    exponent, spread = zero_diameter.REYNOLDS_EXPONENT[CORRELATIONS[str(keys.correlation_name)].shape]
    error = wire.model_error(_EXPONENT)
    # Platinum's law reaches nil in cool gas, where there is nothing to correct.
    surface = (
        np.maximum(junction.platinum_emissivity(reading), 0.01) if keys.emissivity == "platinum" else 1.0
    )
    if not wire.has_velocity:
        power_law = wire.diameter() ** (exponent + spread * error - 1) / surface
        return lambda _: power_law
    probe = wire.probe()
    tilt = np.power(probe.diameter, zero_diameter.CORRELATIONS_DIFFER * error) / surface
    return lambda gas: probe.convection(reading, gas)[0] * tilt


def _extrapolated(wire: _Wire) -> Found:
    traverse, reading = wire.traverse, wire.along("junction_temperature")
    known, transfer = traverse.known, _transfer(wire, reading)
    # A point with no reading stands alone, so that it leaves the others at its position whole.
    apart = np.where(known, traverse.position.round(9), 1e6 + np.arange(known.size))
    place = np.unique(apart, return_inverse=True)[1]
    gas, residual = zero_diameter.extrapolate(reading, place, wire.surroundings(), transfer, wire.rms())
    return {
        "gas_temperature": gas,
        "zero_diameter_correction": gas - reading,
        "zero_diameter_residual": residual,
    }


def _refuse_unphysical(wire: _Wire, found: Found) -> None:
    """Of an extrapolation. Noise may upset a cool point, so the wires' order is judged over all of them."""
    traverse, reading = wire.traverse, wire.along("junction_temperature")[0]
    correction, gas = found["zero_diameter_correction"][0], found["gas_temperature"]
    traverse.refuse(
        traverse.known & ~(np.abs(correction) < _LARGEST_EXTRAPOLATION * reading),
        "the wires' readings here differ too much to be extrapolated to zero diameter. Check the readings, "
        "and which diameter goes with which.",
    )
    loss = (junction.black_flux(reading) - wire.surroundings().irradiation(gas))[0]
    if np.nansum(correction * loss) <= 0:
        raise InputError(
            "the thicker wire shows no more radiation error than the thinner, so the readings cannot be "
            "extrapolated to zero diameter. Check which diameter goes with which readings, and look for a "
            "deposit on the thinner wire.",
            traverse.sheet.path,
        )


def _refuse_insoluble(wire: _Wire, found: Found) -> None:
    if "coating_emissivity" in found and not 0 <= (coating := found["coating_emissivity"].item()) <= 1:
        raise InputError(
            f"the coated and bare readings give an emissivity of {coating:.4g}. Check them and the "
            "diameters.",
            wire.work.run.path,
            "thermocouple.emissivity",
        )
    known = wire.traverse.known
    wire.traverse.refuse(
        known & np.isnan(found["radiation_correction"][0]),
        "the radiation correction has no solution here. Check the velocity, the diameter and the wall's "
        "temperature; in still gas, use a correlation that holds there.",
    )
    wire.traverse.refuse(
        known & np.isnan(found["gas_temperature"][0]),
        "the correction for conduction has no solution here. Check wire_length, support_diameter and "
        "conductivity, and their units.",
    )


def _try_stated_values(work: Work) -> dict[int, Array]:
    """Refuse what has no solution. By measurement, give the error of a correlation outside its range."""
    errors = {}
    for index, sight, traverse in traversed(work.run):
        if sight.probe.corrected:
            continue
        wire = _Wire(work, index, sight, traverse)
        if sight.probe.zero_diameter:
            _refuse_unphysical(wire, found := _extrapolated(wire))
        else:
            _refuse_insoluble(wire, found := _balanced(wire))
        if wire.has_velocity:
            _, reynolds = wire.probe().convection(
                wire.along("junction_temperature"), found["gas_temperature"]
            )
            work.put_at(index, reynolds_number=reynolds)
            name = str(sight.probe.correlation_name)
            if CORRELATIONS[name].outside(reynolds).any():
                errors[index] = extrapolation_error(name, reynolds)
    return errors


@step(
    reads=("junction_temperature", "point_temperature_rms", "pressure"),
    writes=(
        *("gas_temperature", "radiation_correction", "conduction_correction", "reynolds_number"),
        *("coating_emissivity", "zero_diameter_correction", "zero_diameter_residual"),
    ),
    choose=_try_stated_values,
)
def correct_readings(work: Work, nusselt_errors: dict[int, Array]) -> None:
    """Solve the junction's heat balance for the gas temperature."""
    methods = set()
    for index, sight in enumerate(work.run.sights):
        if sight.typed_gas:
            work.put_at(index, gas_temperature=typed_temperature(sight, work.draws)[:, None])
    for index, sight, traverse in traversed(work.run):
        wire, keys = _Wire(work, index, sight, traverse, nusselt_errors.get(index)), sight.probe
        if keys.corrected:
            work.put_at(index, gas_temperature=wire.along("junction_temperature"))
            methods.add("readings taken as corrected")
        elif keys.zero_diameter:
            work.put_at(index, **_extrapolated(wire))
            methods.add("extrapolated to zero diameter")
        else:
            work.put_at(index, **_balanced(wire))
            methods.add(
                f"corrected by {keys.correlation_name}{', with conduction' if keys.wire_length else ''}"
            )
    work.record("thermocouple", methods, "; ".join(sorted(methods)), "no traverses")
