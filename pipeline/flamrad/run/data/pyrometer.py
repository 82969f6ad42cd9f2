"""The reading of a pyrometer or radiometer, as typed or from a logger's series."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from flamrad.errors import InputError, located
from flamrad.formats.tables import SCAN_ROLES, Role
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation import planck
from flamrad.run.data.columns import Note, Sheet, read_sheet
from flamrad.run.data.log_doubts import LogDoubt, logged_dial, missing_readings, stuck_readings
from flamrad.run.keys.fields import Source, Value
from flamrad.run.keys.pyrometer import INTENSITIES, LogFile, band_fault
from flamrad.run.keys.run_file import Measurement, Setup
from flamrad.signals.series import Average, average
from flamrad.units import kinds

_TIME = next(role for role in SCAN_ROLES if role.name == "time")
_ROLES = {
    role.name: role
    for role in (
        Role("pyrometer", ("temperature", "temp", "t", "reading"), (kinds.TEMPERATURE,)),
        Role("intensity", ("radiance", "radiometer", "reading"), INTENSITIES),
        Role("emissive_power", ("flux", "heat flux", "radiometer", "reading"), (kinds.FLUX,)),
    )
}
READINGS = tuple(_ROLES)
FEWEST_SAMPLES = 3  # in a log's window, to give a mean with a scatter


@dataclass(frozen=True)
class Reading:
    key: str  # which of READINGS gave it
    value: Value  # of a series: the one reading that stands for its mean radiation
    band: tuple[float, float] | None = None  # in m; None for all wavelengths
    notes: tuple[Note, ...] = ()
    log: Average | None = None  # of the series' radiation
    doubts: tuple[LogDoubt, ...] = ()

    @property
    def limits(self) -> tuple[float, float]:
        return self.band or (0.0, np.inf)


def log_roles(key: str) -> tuple[Role, Role]:
    """The columns of a log of this reading: the time, and the reading."""
    return _TIME, _ROLES[key]


def _in_window(sheet: Sheet, spec: LogFile) -> tuple[Array, Array]:
    """Each row's time, and whether it is to be averaged. With no window, the rows may go without times."""
    if spec.window is None and "time" not in sheet:
        return np.arange(float(sheet.columns.lines.size)), np.ones(sheet.columns.lines.size, bool)
    time = sheet.si("time", kinds.TIME)
    if spec.window is None:
        return time, np.isfinite(time)
    (first, last), start, end = spec.window, np.nanmin(time), np.nanmax(time)
    slack = max(2 * (end - start) / time.size, 0.02 * (last.value - first.value))
    if first.value < start - slack or last.value > end + slack:
        raise InputError(
            f"the window, {first.written} to {last.written}, reaches outside the log, which runs from "
            f"{start:g} to {end:g} s. Correct the window, or the unit of time.",
            sheet.path,
        )
    return time, (time >= first.value * (1 - 1e-12)) & (time <= last.value * (1 + 1e-12))


def _read_log(key: str, spec: LogFile, setup: Setup, folder: Path) -> Reading:
    sheet, band = read_sheet(spec, log_roles(key), folder), setup.reading_band
    kind = sheet.kind(key, _ROLES[key].kinds)
    if fault := band_fault(kind, band):
        raise InputError(f"the {key} {fault}", sheet.path)
    series, (time, wanted) = sheet.si(key, kind), _in_window(sheet, spec)
    used = np.flatnonzero(wanted & np.isfinite(series))
    used = used[np.argsort(time[used], kind="stable")]
    if np.unique(time[used]).size < FEWEST_SAMPLES:
        raise InputError(
            f"holds fewer than {FEWEST_SAMPLES} readings to average. Widen the window, or type the reading "
            "into the run file.",
            sheet.path,
        )
    limits, radiation = band or (0.0, np.inf), series[used]
    if key == "pyrometer":
        sheet.refuse(
            wanted & ((series < 1) | (series > 1e4)),
            "this is no temperature that a pyrometer reads. Check the unit. If the number stands for no "
            "reading, list it in the file's entry, as in missing = [-999].",
        )
        radiation = planck.band_intensity(*limits, radiation)
    if not radiation.mean() > 0:
        raise InputError("the mean of the readings is not above zero. Check their sign and zero.", sheet.path)
    found = average(time[used], radiation)
    value, above = found.mean, found.mean + found.u
    if key == "pyrometer":
        value, above = planck.brightness_temperature(np.array([value, above]), *limits)
    source = Source(hashlib.sha256(radiation.tobytes()).hexdigest(), "scatter of the logged readings", False)
    mean = Value(float(value), float(above - value), kind, sheet.label, positive=True, source=source)
    notes, doubts = missing_readings(sheet, wanted & ~np.isfinite(series), radiation, spec.window is None)
    doubts += stuck_readings(sheet, used, series[used], radiation)
    if key == "pyrometer":
        notes += logged_dial(sheet, used, setup)
    return Reading(key, mean, band, tuple(notes), found, tuple(doubts))


def read_reading(measurement: Measurement, setup: Setup, folder: Path) -> Reading | None:
    key = next((key for key in READINGS if getattr(measurement, key)), None)
    if key is None:
        return None
    given, band = getattr(measurement, key), setup.reading_band
    if isinstance(given, LogFile):
        with located(given.file):
            return _read_log(key, given, setup, folder)
    return Reading(key, given, band)
