"""A calibration file and its scans."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from flamrad.numerics.arrays import Array
from flamrad.run.data.exposures import match_exposures
from flamrad.run.data.lamp import RadianceTable, read_radiance
from flamrad.run.data.reader import Reader
from flamrad.run.data.scans import Scan, Trace
from flamrad.run.keys.calibration import Blackbody, Calibration, Lamp
from flamrad.run.keys.reading import read_calibration_file


@dataclass(frozen=True)
class Standard:
    """A source whose radiance is known, and its scan."""

    keys: Blackbody | Lamp
    scan: Scan
    table: RadianceTable | None


@dataclass(frozen=True)
class Instrument:
    """A calibration file and its scans."""

    path: Path
    keys: Calibration
    blackbodies: tuple[Scan, ...]
    lamps: tuple[Scan, ...]
    tables: tuple[RadianceTable, ...]  # of the lamps
    films: tuple[Scan, ...]  # with and without, or none
    air: Trace | None

    @property
    def standards(self) -> tuple[Scan, ...]:
        """The scans of sources whose radiance is known."""
        return (*self.blackbodies, *self.lamps)

    @property
    def sources(self) -> list[Standard]:
        """The same, each with what is known of its source."""
        keys: list[Blackbody | Lamp] = [*self.keys.blackbody, *self.keys.lamp]
        return list(map(Standard, keys, self.standards, [*[None] * len(self.blackbodies), *self.tables]))

    @property
    def traces(self) -> list[Trace]:
        """Every data file that was read."""
        return list(filter(None, (*self.standards, *self.tables, *self.films, self.air)))

    @property
    def relative(self) -> bool:
        return any(table.relative for table in self.tables)

    def drum_numbers(self, axis: str, x: Array) -> Array:
        """Of places on an axis of time or of drum numbers."""
        drum = self.keys.drum
        if axis == "time" and drum and drum.start and drum.rate:
            return drum.start.value + drum.rate.value * x
        return x

    @property
    def resolved_keys(self) -> Calibration:
        """The keys, with the calibration's defaults in each standard's scan."""
        sources = [source.keys.model_copy(update={"scan": source.scan.spec}) for source in self.sources]
        count = len(self.blackbodies)
        return self.keys.model_copy(update={"blackbody": sources[:count], "lamp": sources[count:]})


def read_instrument(path: Path, overrides: Mapping[str, Any], reader: Reader) -> Instrument | None:
    keys, before = None, len(reader.problems.found)
    with reader.problems.gather(path):
        keys = read_calibration_file(path, overrides, reader.problems)
    if keys is None:
        return None
    if not (keys.blackbody or keys.lamp) and len(reader.problems.found) == before:
        reader.problems.add("has no standard. Add a [[blackbody]] or a [[lamp]].", path)
    defaults, film = keys.scan_format, keys.wavelength
    films = reader.scans(defaults, film.with_film, film.without_film) if film else ()
    blackbodies = reader.scans(defaults, *(source.scan for source in keys.blackbody))
    lamps = reader.scans(defaults, *(source.scan for source in keys.lamp))
    tables = tuple(filter(None, (reader.attempt(read_radiance, lamp.radiance) for lamp in keys.lamp)))
    return Instrument(path, keys, blackbodies, lamps, tables, films, reader.air(keys.air_transmittance))


def on_one_exposure(instrument: Instrument, scans: Sequence[Scan]) -> tuple[Instrument, list[Scan]]:
    """The calibration and the scans that use it, all scaled to the exposure of its first standard."""
    # Only the shape of a film's scans is used, so their other settings are free.
    films = tuple(replace(film, settings=()) for film in instrument.films)
    matched = iter(match_exposures([*instrument.standards, *films, *scans], len(instrument.standards)))
    blackbodies, lamps, films = (
        tuple(next(matched) for _ in own)
        for own in (instrument.blackbodies, instrument.lamps, instrument.films)
    )
    return replace(instrument, blackbodies=blackbodies, lamps=lamps, films=films), list(matched)


def instrument_faults(instrument: Instrument, scans: Sequence[Scan]) -> Iterator[tuple[str, Path]]:
    keys, first = instrument.keys, instrument.standards[0]
    for scan in (*instrument.standards, *instrument.films):
        if scan.spec.calibration:
            yield f"the entry of {scan.label} names another calibration. Remove that key.", instrument.path
    for scan in (*instrument.standards, *instrument.films, *scans):
        if scan.axis == "time" and not (keys.drum and keys.drum.rate):
            yield (
                f"{scan.label} is logged against time, so [drum] needs start and rate. Add them.",
                instrument.path,
            )
            return
        if scan.axis != "wavelength" and not keys.wavelength:
            yield (
                f"{scan.label} is logged against {scan.axis}, so a [wavelength] table is needed.",
                instrument.path,
            )
            return
        if scan.kind != first.kind:
            standard = "blackbody" if instrument.blackbodies else "lamp"
            yield (
                f"its signal is {scan.kind.name}, but the {standard}'s is {first.kind.name}. Check the unit.",
                scan.path,
            )
    if any(scan.axis == "wavelength" for scan in instrument.films):
        yield "the film's scans must be against time or drum number. Or remove [wavelength].", instrument.path
    if instrument.relative and keys.reference_temperature:
        yield (
            "the radiation at reference_temperature cannot be taken from a table that has no unit. State "
            "the table's unit, or remove reference_temperature.",
            instrument.path,
        )


def scale_faults(instruments: Sequence[Instrument]) -> Iterator[tuple[str, Path]]:
    """A table with no unit has a scale of its own, which no other standard shares."""
    tables = [table for instrument in instruments for table in instrument.tables if table.relative]
    others = [
        source
        for instrument in instruments
        for source in instrument.sources
        if not (tables and source.table and source.table.path == tables[0].path)
    ]
    if tables and others:
        yield (
            f"has no unit of radiance, so it cannot be used beside the standard of {others[0].scan.label}. "
            'State its unit, as in units = { radiance = "W/m^2/sr/nm" }, or use it alone.',
            tables[0].path,
        )
