"""Traverses, with the velocities and gas analyses that go with them."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.errors import InputError
from flamrad.formats.tables import TRAVERSE_ROLES
from flamrad.numerics.arrays import Array
from flamrad.physics.thermocouples.its90 import Curve
from flamrad.physics.thermocouples.reading_scatter import ReadingScatter, scatter_of
from flamrad.run.data.columns import Note, Sheet, read_sheet
from flamrad.run.data.composition import GASES, RADIATING, read_composition
from flamrad.run.data.half_traverses import radii_of, refuse_unless_half
from flamrad.run.data.idle_columns import idle_columns, unmodelled_gases
from flamrad.run.data.thermocouple_curve import check_emf, read_curve, reference_emf
from flamrad.run.keys.data_files import DataFile, ProfileFile
from flamrad.run.keys.run_file import Measurement, Setup, Thermocouple
from flamrad.signals.artefacts import at_rail
from flamrad.signals.sampling import average_repeats
from flamrad.units import kinds

__all__ = ["GASES", "Traverse", "read_traverse"]

LEAST_SIZE_RATIO = 1.3  # of two wires; below it, extrapolation magnifies their errors more than sevenfold
_KINDS = {
    "emf": kinds.VOLTAGE,
    "temperature": kinds.TEMPERATURE,
    "temperature_rms": kinds.TEMPERATURE_DIFFERENCE,
    "velocity": kinds.VELOCITY,
    "diameter": kinds.LENGTH,
    "particle_loading": kinds.DENSITY,
}


@dataclass(frozen=True)
class Traverse:
    """Points in the file's order, then any further wires', then any mirror images.

    Only `emf` and `temperature` have gaps.
    """

    sheet: Sheet
    row: Array  # of the sheet, that each point comes from
    position: Array
    profiles: dict[str, Array]  # by role; mole fractions are of the wet gas
    curve: Curve | None
    notes: tuple[Note, ...]
    place: Array  # numbers the points; repeats and mirror images have the same number
    held: Array  # whether the reading is at the logger's ceiling
    scatter: ReadingScatter | None = None  # of the junction's temperature, by place

    @property
    def has_species(self) -> bool:
        return any(gas in self.profiles for gas in RADIATING)

    @property
    def reading(self) -> str:
        """The role of the thermocouple's readings."""
        return "emf" if "emf" in self.profiles else "temperature"

    @property
    def known(self) -> Array:
        return np.asarray(np.isfinite(self.profiles[self.reading] + self.position))

    def at(self, points: Array) -> "Traverse":
        """These points, which may repeat."""
        profiles = {role: profile[points] for role, profile in self.profiles.items()}
        return replace(
            self,
            row=self.row[points],
            position=self.position[points],
            profiles=profiles,
            place=self.place[points],
            held=self.held[points],
        )

    def refuse(self, faulty: Array, message: str) -> None:
        """Name the row of the first point that is faulty, if any is."""
        self.sheet.refuse(np.isin(np.arange(self.sheet.columns.lines.size), self.row[faulty]), message)


def _at(position: Array, known_at: Array, profile: Array) -> Array:
    """A profile at other positions, held at its end values."""
    usable = np.isfinite(known_at + profile)
    if not usable.any():
        raise InputError("no row has both a position and a reading. Check the file.")
    return np.asarray(np.interp(position, *average_repeats(known_at[usable], profile[usable])))


def _borrow(
    position: Array, sheet: Sheet, profiles: dict[str, Array], flag: Flag, symmetric: bool
) -> tuple[dict[str, Array], list[Note]]:
    """Another file's profiles at the traverse's positions."""
    own = sheet.si("position", kinds.LENGTH)
    if symmetric:
        position = np.abs(position)
        own = radii_of(sheet, own, float(np.nanmax(position)))
    lower, upper = np.nanmin(own), np.nanmax(own)
    beyond = np.count_nonzero((position < lower - 1e-9) | (position > upper + 1e-9))
    span = f"{lower * 100:g} to {upper * 100:g} cm" if upper > lower else f"only {lower * 100:g} cm"
    if upper > lower and (np.nanmax(position) < lower or np.nanmin(position) > upper):
        raise InputError(
            f"its positions, {span}, lie outside the traverse. Check their unit and origin.", sheet.path
        )
    notes = sheet.notes
    if beyond:
        outside = f"{beyond} of the traverse's points {'lies' if beyond == 1 else 'lie'} outside that"
        notes.append((flag, f"{sheet.label} covers {span}, and {outside}."))
    return {role: _at(position, own, profile) for role, profile in profiles.items()}, notes


def _own_profiles(sheet: Sheet, spec: ProfileFile) -> dict[str, Array]:
    reading = sheet.first_of("temperature", "emf")
    if reading == "temperature" and "emf" in sheet:
        raise InputError(
            'has both emf and temperature. Choose one in its entry: columns = { emf = "…" }.', sheet.path
        )
    profiles = {role: sheet.si(role, kind) for role, kind in _KINDS.items() if role in sheet}
    for role in {"temperature_rms", "particle_loading", "diameter"} & set(profiles):
        too_low = profiles[role] <= 0 if role == "diameter" else profiles[role] < 0
        sheet.refuse(too_low, f"{role} cannot have this value. Correct it, or leave the cell blank.")
    return profiles | read_composition(sheet, spec)


def _refuse_implausible(sheet: Sheet, readings: Array) -> None:
    sheet.refuse(
        ((readings < 150) | (readings > 3500)).sum(1) > 0,
        "the temperature is outside 150–3500 K. Check its unit, or list the code as missing.",
    )


def _read_rows(measurement: Measurement, probe: Thermocouple, setup: Setup, folder: Path) -> Traverse:
    """A point for each row of the file, with what the other files add."""
    assert measurement.traverse is not None
    sheet = read_sheet(measurement.traverse, TRAVERSE_ROLES, folder)
    position = sheet.si("position", kinds.LENGTH)
    profiles, notes = _own_profiles(sheet, measurement.traverse), sheet.notes
    known = np.isfinite(position + profiles[sheet.first_of("temperature", "emf")])
    if not known.any():
        raise InputError("no row has both a position and a reading. Check the file.", sheet.path)
    if setup.symmetric:
        refuse_unless_half(sheet, position[known], setup)
    if probe.zero_diameter and "diameter" in profiles:
        sheet.refuse(known & np.isnan(profiles["diameter"]), "this reading has no diameter. Fill it in.")
    for role in set(profiles) - {"emf", "temperature"}:
        profiles[role] = np.where(
            np.isnan(profiles[role]), _at(position, position, profiles[role]), profiles[role]
        )

    others = []
    if isinstance(probe.velocity, DataFile) and "velocity" not in profiles and not probe.corrected:
        other = read_sheet(probe.velocity, TRAVERSE_ROLES, folder)
        others.append((other, {"velocity": other.si("velocity", kinds.VELOCITY)}, Flag.VELOCITY_EXTRAPOLATED))
    if measurement.species:
        other = read_sheet(measurement.species, TRAVERSE_ROLES, folder)
        other.first_of(*GASES)
        analysis = read_composition(other, measurement.species)
        if twice := sorted(set(analysis) & set(profiles)):
            raise InputError(
                f"{twice[0]} is in the traverse too. Keep it in one of the two files.", other.path
            )
        others.append((other, analysis, Flag.SPECIES_EXTRAPOLATED))
    taken = dict.fromkeys(profiles, sheet)
    for other, theirs, flag in others:
        borrowed, more = _borrow(position, other, theirs, flag, setup.symmetric)
        profiles, notes, taken = profiles | borrowed, notes + more, taken | dict.fromkeys(theirs, other)
    sheets = [sheet, *(other for other, *_ in others)]
    notes += [
        *idle_columns(sheets, taken, measurement, probe),
        *unmodelled_gases(sheets, profiles, measurement),
    ]

    curve, rows = read_curve(probe, folder) if "emf" in profiles else None, np.arange(position.size)
    return Traverse(sheet, rows, position, profiles, curve, tuple(notes), rows, np.zeros(rows.size, bool))


def _by_wire(traverse: Traverse, readings: Array, probe: Thermocouple) -> Traverse:
    """A point for each column of readings in each row, with the diameter of its wire."""
    sheet, (count, wires) = traverse.sheet, readings.shape
    if "diameter" in sheet:
        raise InputError(
            "has a diameter column, and thermocouple.diameters is given too. Keep one.", sheet.path
        )
    if wires != len(probe.diameters):
        raise InputError(
            f"thermocouple.diameters lists {len(probe.diameters)}, and needs as many columns of readings, "
            "not "
            f"{wires}. Name them in that order in the file's entry: columns = "
            f"{{ {traverse.reading} = [2, 3] }}.",
            sheet.path,
        )
    points = traverse.at(np.tile(traverse.row, wires))
    diameters = np.repeat([diameter.value for diameter in probe.diameters], count)
    return replace(
        points, profiles=points.profiles | {traverse.reading: readings.T.ravel(), "diameter": diameters}
    )


def _with_scatter(traverse: Traverse, readings: Array, probe: Thermocouple, symmetric: bool) -> Traverse:
    """Readings repeat each other if they are of one position and one size of wire."""
    if traverse.curve and probe.reference_junction:
        reference = reference_emf(traverse.curve, np.array([probe.reference_junction.value]))
        readings = traverse.curve.temperature(readings + reference)
    position = np.nan_to_num(np.abs(traverse.position) if symmetric else traverse.position).round(9)
    size = traverse.profiles["diameter"] if "diameter" in traverse.profiles and not probe.corrected else 0.0
    place = np.unique(position + 1j * size, return_inverse=True)[1]
    scatter = scatter_of(np.where(traverse.known[:, None], readings, np.nan), place)
    return replace(traverse, place=place, scatter=scatter)


def _with_ceiling(traverse: Traverse, readings: Array) -> Traverse:
    """Each column of readings is a channel, with a ceiling of its own."""
    held, order = np.zeros(traverse.position.size, bool), np.argsort(traverse.position, kind="stable")
    for channel in readings.T:
        points = order[np.isfinite(channel + traverse.position)[order]]
        levels = channel[points]
        if np.unique(levels).size > 2:  # two levels are a typed core and its edge
            held[points] |= at_rail(levels)
    return replace(traverse, held=held)


def _refuse_one_size(traverse: Traverse) -> None:
    known = traverse.at(np.flatnonzero(traverse.known))
    _, at = np.unique(known.position.round(9), return_inverse=True)
    thinnest, thickest = np.full(at.max() + 1, np.inf), np.zeros(at.max() + 1)
    np.minimum.at(thinnest, at, known.profiles["diameter"])
    np.maximum.at(thickest, at, known.profiles["diameter"])
    ratio = (thickest / thinnest)[at]
    known.refuse(
        ratio == 1,
        "only one size of wire was read at this position, and thermocouple.zero_diameter needs two. Add the "
        "other wire's reading, or remove the row.",
    )
    known.refuse(
        ratio < LEAST_SIZE_RATIO - 1e-9,
        "the wires are too alike in size to extrapolate to zero diameter. The thickest must be at least "
        f"{LEAST_SIZE_RATIO} times the thinnest, and twice is better.",
    )


def _mirrored(traverse: Traverse) -> Traverse:
    off_axis = np.flatnonzero(np.abs(traverse.position) > 0)
    whole = traverse.at(np.append(np.arange(traverse.position.size), off_axis))
    return replace(whole, position=np.append(traverse.position, -traverse.position[off_axis]))


def read_traverse(measurement: Measurement, probe: Thermocouple, setup: Setup, folder: Path) -> Traverse:
    traverse = _read_rows(measurement, probe, setup, folder)
    readings = traverse.sheet.repeats(traverse.reading, _KINDS[traverse.reading])
    if traverse.reading == "temperature":
        _refuse_implausible(traverse.sheet, readings)
    elif traverse.curve and probe.reference_junction:
        check_emf(traverse.sheet, readings, traverse.curve, probe.reference_junction.value)
    if probe.diameters and not probe.corrected:
        traverse, readings = _by_wire(traverse, readings, probe), readings.T.reshape(-1, 1)
    if probe.zero_diameter and "diameter" in traverse.profiles:
        _refuse_one_size(traverse)
    traverse = _with_scatter(_with_ceiling(traverse, readings), readings, probe, setup.symmetric)
    return _mirrored(traverse) if setup.symmetric else traverse
