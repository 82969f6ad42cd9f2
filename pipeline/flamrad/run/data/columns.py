"""A data file's columns by role, in SI."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.errors import InputError, located
from flamrad.formats.identity import relative_path
from flamrad.formats.tables import Columns, Role, column_numbers, read_columns
from flamrad.formats.tables.column_names import key
from flamrad.formats.tables.matching import hindrances
from flamrad.formats.tables.remedies import likely_unit
from flamrad.formats.tables.roles import rivals
from flamrad.numerics.arrays import Array
from flamrad.run.keys.data_files import DataFile, DetectorFormat, ScanFile, TableFormat
from flamrad.run.keys.measurement_table import layout_of
from flamrad.units.kinds import NUMBER, Kind, beyond_limit, convert, kind_of, over_limit
from flamrad.units.spectral import SpectralUnit, unit_of_spectrum
from flamrad.units.spelling import decibels

Note = tuple[Flag, str]


@dataclass(frozen=True)
class Sheet:
    path: Path
    label: str  # the path from the run file, which stays true when the folder moves
    columns: Columns
    idle: tuple[str, ...] = ()  # on keys of its entry that cannot apply to this file

    def __contains__(self, role: str) -> bool:
        return role in self.columns.series

    @property
    def notes(self) -> list[Note]:
        levels = [
            f'the {role} is in decibels ("{series.unit}"), and was made linear.'
            for role, series in self.columns.series.items()
            if decibels(series.unit or "")
        ]
        said = {
            Flag.DATA_GAPS: self.columns.notes,
            Flag.FILE_DOUBTFUL: self.columns.doubts,
            Flag.FILE_READING: (*self.columns.remarks, *levels),
            Flag.UNUSED_SETTING: self.idle,
        }
        return [(flag, f"{self.label}: {text}") for flag, texts in said.items() for text in texts]

    def first_of(self, *roles: str) -> str:
        """The first of these roles that the file holds."""
        for role in roles:
            if role in self:
                return role
        found = ", ".join(f'"{header}"' for header in self.columns.headers[:12] if header)
        passed_over = "".join(f" Its {text}" for text in self.columns.remarks if " is empty" in text)
        raise InputError(
            f"has no column for {' or '.join(roles)}{f' among {found}' if found else ''}. "
            f"{self.columns.entry.for_missing(roles)}{hindrances(self.columns.table)}{passed_over}",
            self.path,
        )

    def unused(self, *names: str) -> Array | None:
        """The numbers of a column that has no role, such as a count of frames, if there is one."""
        used = {series.header for series in self.columns.series.values()}
        for column in self.columns.table.columns:
            if column.header not in used and key(column.name) in map(key, names):
                with suppress(InputError):
                    values = column_numbers(self.columns.table, column).values
                    return values if np.isfinite(values).all() else None
        return None

    def kind(self, role: str, kinds: tuple[Kind, ...], example: str | None = None) -> Kind:
        series = self.columns.series[self.first_of(role)]
        place = f'column "{series.header}"' if series.header else f"column of {role}"
        if series.unit is None and kinds != (NUMBER,):
            unit = example or likely_unit(kinds[0], series.values) or kinds[0].example
            raise InputError(
                f"the {role} has no unit. State it in the file's entry, as in "
                f"{self.columns.entry.with_units({role: unit})}, with the unit that it was saved in.",
                self.path,
                place,
            )
        level = decibels(series.unit or "")
        with located(self.path, place):
            return kind_of(level[0] if level else series.unit or "", kinds)

    def repeats(self, role: str, kind: Kind) -> Array:
        """(row, repeat)."""
        self.kind(role, (kind,))
        series = self.columns.series[role]
        if not np.isfinite(series.values).any():
            raise InputError(
                f"the column of {role} holds no readings. Check the file, and columns.", self.path
            )
        if level := decibels(series.unit or ""):
            self.refuse(
                np.any(series.values > 300, 1), f'this is too large to be in "{series.unit}". Check the unit.'
            )
            return convert(10 ** (series.values / level[1]), level[0], kind)
        absurd = beyond_limit(series.values, series.unit or "", kind)
        self.refuse(np.any(absurd, 1), f"this {role} {over_limit(kind)}")
        return convert(series.values, series.unit or "", kind)

    def spectral_unit(self, role: str) -> SpectralUnit:
        """The unit of a calibrated spectrum or of a lamp's table. One that is not stated is arbitrary."""
        series = self.columns.series[self.first_of(role)]
        with located(self.path, f'column "{series.header}"'):
            return unit_of_spectrum(series.unit or "", "wavelength" in self, role)

    def light(self) -> tuple[Array, SpectralUnit]:
        """A calibrated spectrum's numbers as they stand, (row, repeat), and their unit."""
        series = self.columns.series[self.first_of("intensity")]
        # Spectrometers' own files give a raw single beam no unit, or a dash.
        if series.unit is None or (series.unit == "-" and series.header == "signal"):
            per = "cm-1" if "wavenumber" in self else "nm"
            raise InputError(
                "the intensity has no unit. State it in the file's entry, as in "
                f"{self.columns.entry.with_units({'intensity': f'W/m^2/sr/{per}'})}. If only its shape is "
                f'right, write "a.u./{per}": that gives a colour temperature. A raw signal goes under scans, '
                "with a calibration.",
                self.path,
                f'column "{series.header}"',
            )
        self.refuse(np.any(np.abs(series.values) > NUMBER.largest, 1), f"this intensity {over_limit(NUMBER)}")
        return series.values, self.spectral_unit("intensity")

    def si(self, role: str, kind: Kind) -> Array:
        return mean_of_known(self.repeats(role, kind))

    def refuse(self, faulty: Array, message: str) -> None:
        """Name the first row that is faulty, if any is."""
        if faulty.any():
            raise InputError(
                message, self.path, f"{self.columns.row_word} {self.columns.lines[np.argmax(faulty)]}"
            )


def mean_of_known(repeats: Array) -> Array:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(repeats, 1) / np.isfinite(repeats).sum(1))


def _idle_keys(spec: TableFormat, columns: Columns) -> Iterator[str]:
    own = spec.own_keys()
    for name in columns.table.ignores:
        if name in own:
            yield f"{name} has no meaning for this file, and was not used. Remove it from the file's entry."
    for role in spec.units:
        if f"units.{role}" in own and role not in columns.series:
            yield f"units.{role} was not used: no column was read as {role}. Name one, or remove the unit."


def read_sheet(spec: DataFile | ScanFile, roles: Sequence[Role], folder: Path) -> Sheet:
    rows = spec.rows if isinstance(spec, DetectorFormat) else None
    with located(spec.file):
        columns = read_columns(spec.file, tuple(roles), spec.columns, spec.units, layout_of(spec), rows)
    axes = [series for role, series in columns.series.items() if role in rivals("time")]
    if axes and all(np.isfinite(axis.values).any(1).sum() < 2 for axis in axes):
        raise InputError(
            f'column "{axes[0].header}" holds fewer than 2 readings. Check that the whole file was saved.',
            spec.file,
        )
    return Sheet(spec.file, relative_path(spec.file, folder), columns, tuple(_idle_keys(spec, columns)))
