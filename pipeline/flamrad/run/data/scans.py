"""Scans, calibrated spectra and transmittances."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.dataset.severity import NOTE
from flamrad.errors import InputError
from flamrad.formats.tables import SCAN_ROLES, SPECTRUM_ROLES, TRANSMITTANCE_ROLES
from flamrad.formats.tables.exposure import Exposure
from flamrad.formats.tables.table import Settings
from flamrad.numerics.arrays import Array, Real
from flamrad.physics.spectrometer.monochromator import air_to_vacuum
from flamrad.run.data import recorder
from flamrad.run.data.columns import Note, Sheet, mean_of_known, read_sheet
from flamrad.run.data.darks import dark_mismatch
from flamrad.run.data.defects import Defect
from flamrad.run.data.frames import as_repeats, disagreement, drift
from flamrad.run.data.recorder import Readings, SignalStep
from flamrad.run.data.setting_changes import is_gated, stated_settings
from flamrad.run.keys.data_files import ScanFile, SpectralFile, SpectrumFile
from flamrad.signals.artefacts import bridging_error
from flamrad.signals.sampling import average_repeats, bridge, estimate_noise
from flamrad.units import kinds
from flamrad.units.kinds import Kind
from flamrad.units.spelling import decibels


@dataclass(frozen=True)
class Trace:
    """Values against a rising axis, with NaN for gaps."""

    path: Path
    label: str
    axis: str  # "time", "drum" or "wavelength"
    x: Array
    y: Array
    noise: Array
    notes: tuple[Note, ...]
    fingerprint: str  # of the readings as recorded
    defects: tuple[Defect, ...] = field(default=(), kw_only=True)


@dataclass(frozen=True)
class CalibratedSpectrum(Trace):
    """y is per unit wavelength: in SI or, if `relative`, on a scale of its own."""

    relative: bool


@dataclass(frozen=True)
class Scan(Trace):
    """y is the signal, less its zero or dark and over its gain."""

    spec: ScanFile
    kind: Kind
    elapsed: Array | None  # the file's own times, if it has them
    zero_scale: float  # signal per unit of the `zero` key
    charted: bool  # the signal was a pen's deflection
    drift: float  # relative standard error of the whole scan, from its repeats
    exposure: Exposure | None = None  # from the file's header; `match_exposures` applies it
    overruled: str | None = None  # the unit that the file gives its signal, where `units` gives another
    steps: tuple[SignalStep, ...] = ()
    settings: Settings = ()  # the rest of its header

    def over(self, gain: float) -> "Scan":
        """The scan divided by a further gain."""
        defects = tuple(defect.times(1 / gain) for defect in self.defects)
        return replace(
            self, y=self.y / gain, noise=self.noise / gain, zero_scale=self.zero_scale / gain, defects=defects
        )


def wavelengths(sheet: Sheet, medium: str) -> Array:
    """The wavelength in vacuum of each row, from a column of wavelength or wavenumber."""
    role = sheet.first_of("wavelength", "wavenumber")
    x = sheet.si(role, kinds.WAVELENGTH if role == "wavelength" else kinds.WAVENUMBER)
    sheet.refuse(x < 0, f"the {role} is negative. Check the column.")
    x = np.where(x == 0, np.nan, x)  # a Fourier transform starts at 0 cm-1
    wavelength = x if role == "wavelength" else 1 / x
    implausible = (wavelength < (2e-7 if medium == "air" else 5e-8)) | (np.nanmedian(wavelength) > 1e-3)
    sheet.refuse(implausible, f"this {role} is far from the visible and infrared. Check its unit.")
    return air_to_vacuum(wavelength) if medium == "air" else wavelength


def _trace(
    readings: Readings,
    y: Array,
    notes: Sequence[Note] = (),
    defects: Sequence[Defect] = (),
    scale: Real = 1.0,
    least: int = 3,
) -> Trace:
    """y, a value for each row, on a rising axis. It and the defects' errors are multiplied by `scale`."""
    sheet, axis, x = readings.sheet, readings.axis, readings.x
    placed, y = np.isfinite(x), y * scale
    along_axis = np.broadcast_to(scale, x.shape)[readings.along_axis(np.zeros(x.size))]
    of_file, gaps = recorder.gaps(readings, y)
    steps = np.diff(x[placed])
    if axis == "time" and min(steps[steps > 0].sum(), -steps[steps < 0].sum()) > 0.25 * np.ptp(x[placed]):
        turn = np.zeros(x.size, bool)
        turn[np.flatnonzero(placed)[1 + np.argmax(np.abs(steps))]] = True
        sheet.refuse(turn, "the time jumps back, as if a second scan began. Save each scan in its own file.")
    x, y = average_repeats(x[placed], y[placed])
    if np.isfinite(y).sum() < least:
        fault = f"holds fewer than {least} readings. Check that the whole scan was saved."
        if any(defect.flag == Flag.CLIPPED for defect in defects):
            fault = "is at full scale nearly throughout. Scan again at a lower gain."
        raise InputError(fault, sheet.path)
    x, y, holes = recorder.with_holes(sheet.label, axis, x, y)
    fingerprint = hashlib.sha256(readings.values.tobytes()).hexdigest()
    found = (*gaps, *holes, *(defect.times(along_axis) for defect in defects))
    noise = estimate_noise(y)
    return Trace(sheet.path, sheet.label, axis, x, y, noise, (*of_file, *notes), fingerprint, defects=found)


def _with_steps(trace: Trace) -> tuple[Trace, tuple[SignalStep, ...]]:
    steps = recorder.find_steps(trace.label, trace.axis, trace.x, trace.y, trace.noise)
    return replace(trace, defects=(*trace.defects, *(step.defect for step in steps))), steps


def _axis(sheet: Sheet, spec: ScanFile) -> tuple[str, Array, Array | None]:
    """The axis's name and values, and the time of each row if the file tells it."""
    role = sheet.first_of("time", "wavelength", "wavenumber", "drum", "distance")
    time = sheet.si("time", kinds.TIME) if role == "time" else None
    if role == "distance":
        if spec.chart_speed is None:
            raise InputError(
                'a strip chart needs its speed. Add chart_speed = "2 cm/min" to its entry.', sheet.path
            )
        time = sheet.si("distance", kinds.LENGTH) / spec.chart_speed.value
    if "wavelength" in sheet or "wavenumber" in sheet:
        return "wavelength", wavelengths(sheet, spec.medium), time
    if time is None or "drum" in sheet:
        return "drum", sheet.si("drum", kinds.NUMBER), time
    return "time", time, time


def _signal(sheet: Sheet, spec: ScanFile) -> tuple[Array, Kind, Kind, float]:
    """The repeats as a signal, its kind, the kind that was recorded, and the signal per recorded unit."""
    role = sheet.first_of("signal", "deflection")
    example = "mV" if "time" in sheet or "drum" in sheet or "distance" in sheet else "count"
    recorded = sheet.kind(role, (*kinds.SIGNALS, kinds.LENGTH), example)
    repeats = sheet.repeats(role, recorded)
    if recorded != kinds.LENGTH and (role == "signal" or recorded != kinds.NUMBER):
        if spec.full_scale and spec.full_scale.kind != recorded:
            raise InputError(
                f"full_scale is not {recorded.name}, as the signal is. Check its unit.", sheet.path
            )
        return repeats, recorded, recorded, 1.0
    if spec.full_scale is None or (recorded == kinds.LENGTH and spec.chart_width is None):
        raise InputError(
            'a pen\'s deflection needs its scale. Add full_scale = "10 mV" to the entry and, unless the '
            'deflection is in %, chart_width = "25 cm".',
            sheet.path,
        )
    scale = spec.full_scale.value / (spec.chart_width.value if spec.chart_width and recorded.unit else 1.0)
    return repeats * scale, spec.full_scale.kind, recorded, scale


def _exposure(sheet: Sheet, kind: Kind) -> Exposure | None:
    """The header's exposure, marked as applied already if the signal is a rate or a power."""
    exposure = sheet.columns.table.exposure
    if exposure is None or "signal" not in sheet or (exposure.unsure_label and kind != kinds.COUNT):
        return None
    series = sheet.columns.series["signal"]
    rate = kind == kinds.COUNT_RATE or re.search(r"W|/ ?s|cps|dBm", f"{series.unit} {series.overruled}")
    gated = is_gated(sheet.columns.table.settings)
    return replace(exposure, per_second=exposure.per_second or bool(rate), gated=gated)


def _settings(sheet: Sheet, exposure: Exposure | None) -> Settings:
    """Behind a gate the exposure is a setting too, since it scales the counts by no known factor."""
    gated = (
        [("exposure behind the gate", f"{exposure.time:.6g} {exposure.unit}")]
        if exposure and exposure.gated
        else []
    )
    return (*stated_settings(sheet), *gated)


def _dark(spec: ScanFile, scan: Readings, kind: Kind, folder: Path) -> tuple[Array, list[Note], list[Defect]]:
    """The dark scan at each row. It is laid out like the scan, unless its entry says otherwise."""
    assert spec.dark is not None
    unshared = {"dark": None, "zero": None, "frames": None, "units": spec.units | spec.dark.units}
    own = spec.updated(spec.dark).model_copy(update=unshared)
    sheet = as_repeats(read_sheet(own, SCAN_ROLES, folder), own)
    axis, x, _ = _axis(sheet, own)
    repeats, dark_kind, _, _ = _signal(sheet, own)
    dark = _trace(Readings(sheet, axis, x, repeats), mean_of_known(repeats))
    slack = 0.01 * np.ptp(dark.x)
    covers = dark.x[0] - slack <= np.nanmin(scan.x) and np.nanmax(scan.x) <= dark.x[-1] + slack
    if axis != scan.axis or dark_kind != kind or not covers:
        raise InputError(
            f"as a dark scan it must cover the {scan.axis} range of {spec.file.name}, with the same kind of "
            "signal. Use another, or give zero as a value.",
            sheet.path,
        )
    notes = [note for note in dark.notes if note[0].value.severity != NOTE]
    at_rows = np.asarray(np.interp(scan.x, dark.x, dark.y))
    order = scan.along_axis(np.zeros(at_rows.size))
    error = bridging_error(scan.x[order], mean_of_known(scan.values)[order], np.isnan(at_rows[order]))
    gaps = [replace(gap, x=scan.x[order], error=error) for gap in dark.defects]
    return at_rows, notes, gaps + dark_mismatch(scan, sheet, at_rows, spec.harmless_settings)


def _dark_column(readings: Readings) -> tuple[Array, list[Note]]:
    """Avantes, Ocean's Jaz and others save the dark beside a sample or raw signal that still holds it."""
    sheet, nothing = readings.sheet, np.zeros(len(readings.x))
    series = sheet.columns.series.get("signal")
    holds_dark = series and re.match(r"(?i)(sample|s)$|raw(?![a-z])(?!.*(dark|corr|sub))", series.header)
    dark = sheet.unused("dark") if holds_dark else None
    if dark is None or dark.shape != nothing.shape:
        return nothing, []
    if not dark.any():  # none was stored
        return nothing, []
    if np.mean(readings.values[:, 0] < 0.5 * dark) > 0.05:
        text = f"{sheet.label}: its own column of dark was not subtracted, since the sample is below it."
        return nothing, [(Flag.FILE_READING, text)]
    text = f'{sheet.label}: its own column of dark was subtracted. To prevent that, add zero = "0 count".'
    return dark, [(Flag.FILE_READING, text)]


def _baseline(
    spec: ScanFile, readings: Readings, kinds_of_zero: tuple[Kind, Kind], zero_scale: float, folder: Path
) -> tuple[Array, list[Note], list[Defect]]:
    """The signal with the shutter closed, at each row."""
    kind, path = kinds_of_zero[0], readings.sheet.path
    if spec.zero and spec.dark:
        raise InputError("has both zero and dark. Keep one: a dark scan holds the zero.", path)
    if spec.dark:
        return _dark(spec, readings, kind, folder)
    if spec.zero is None:
        return *_dark_column(readings), []
    if spec.zero.kind not in kinds_of_zero:
        raise InputError(
            f'zero = "{spec.zero.written}" is not {kind.name}, as the signal is. Check its unit.', path
        )
    return np.full(len(readings.x), spec.zero.value * zero_scale), [], []


def _cleaned(
    readings: Readings, spec: ScanFile | SpectrumFile, baseline: Array
) -> tuple[Array, list[Note], list[Defect]]:
    """The repeats less their baseline and spikes, with gaps where they are at a rail or see no light."""
    readings, notes = recorder.without_dummies(readings)
    net = replace(readings, values=readings.values - baseline[:, None])
    excess, of_spikes, defects = recorder.without_spikes(net, spec.spikes)
    mean, spiked = mean_of_known(net.values), excess != 0
    raw = isinstance(spec, ScanFile)
    railed = recorder.railed_readings(readings, mean, spiked, raw)
    railed |= recorder.saturated_pixels(readings.sheet, spec.frames)[:, None]
    if isinstance(spec, ScanFile) and spec.full_scale:
        railed |= (np.abs(readings.values) >= spec.full_scale.value * (1 - 1e-4)) & ~spiked[:, None]
    repeats = np.where(railed, np.nan, np.where(spiked[:, None], (mean - excess)[:, None], net.values))
    first = spec.frames[0] if spec.frames else 1
    notes += of_spikes + disagreement(readings.sheet.label, repeats, first, counted=raw)
    return repeats, notes, defects + recorder.rails(readings, np.asarray(railed.any(1)))


def _overruled_decibels(readings: Readings) -> list[Note]:
    """A note if `units` makes a linear signal of what both its label and its size show to be a level."""
    series = readings.sheet.columns.series.get("signal")
    if series is None or not decibels(series.overruled or "") or decibels(series.unit or ""):
        return []
    if np.nanmax(np.abs(series.values)) > 200:
        return []
    text = (
        f'{readings.sheet.label}: its signal is labelled "{series.overruled}", and its numbers could be '
        "decibels, but units has them read as linear. Remove units.signal, or correct the label."
    )
    return [(Flag.FILE_DOUBTFUL, text)]


def read_scan(spec: ScanFile, folder: Path) -> Scan:
    sheet = as_repeats(read_sheet(spec, SCAN_ROLES, folder), spec)
    axis, x, time = _axis(sheet, spec)
    recorded, kind, recorded_kind, scale = _signal(sheet, spec)
    readings = Readings(sheet, axis, x, recorded)
    zero_scale = scale if spec.zero and spec.zero.kind != kind else 1.0
    baseline, of_dark, dark_defects = _baseline(spec, readings, (kind, recorded_kind), zero_scale, folder)
    repeats, notes, defects = _cleaned(readings, spec, baseline)
    notes += of_dark + recorder.coarse_clock(readings) + _overruled_decibels(readings)
    trace, steps = _with_steps(
        _trace(readings, mean_of_known(repeats), notes, defects + dark_defects, 1 / spec.gain.value)
    )
    elapsed, exposure = None, _exposure(sheet, kind)
    if time is not None:
        nodes, times = average_repeats(x[np.isfinite(x)], time[np.isfinite(x)])
        elapsed = np.interp(trace.x, nodes, bridge(nodes, times))
    return Scan(
        **vars(trace),
        spec=spec,
        kind=kind,
        elapsed=elapsed,
        zero_scale=zero_scale,
        charted=recorded_kind != kind or scale != 1,
        drift=drift(repeats),
        exposure=exposure,
        overruled=sheet.columns.series[sheet.first_of("signal", "deflection")].overruled,
        steps=steps,
        settings=_settings(sheet, exposure),
    )


def read_spectrum(spec: SpectrumFile, folder: Path) -> CalibratedSpectrum:
    """A calibrated spectrum, as energy per unit wavelength whichever way it was given."""
    sheet = as_repeats(read_sheet(spec, SPECTRUM_ROLES, folder), spec)
    wavelength, (numbers, unit) = wavelengths(sheet, spec.medium), sheet.light()
    readings = Readings(sheet, "wavelength", wavelength, numbers)
    repeats, notes, defects = _cleaned(readings, spec, np.zeros(wavelength.size))
    if not unit.absolute:
        text = (
            f'{sheet.label} is in "{sheet.columns.series["intensity"].unit}", so only its shape is used. '
            "That takes the instrument's response as divided out."
        )
        notes.append((Flag.RELATIVE_ONLY, text))
    scale = unit.factor(wavelength) / spec.gain.value
    trace, _ = _with_steps(_trace(readings, mean_of_known(repeats), notes, defects, scale, least=2))
    return CalibratedSpectrum(**vars(trace), relative=not unit.absolute)


def read_transmittance(spec: SpectralFile, folder: Path) -> Trace:
    sheet = read_sheet(spec, TRANSMITTANCE_ROLES, folder)
    share = sheet.si("transmittance", kinds.NUMBER)
    remedy = 'If it is in percent, add units = { transmittance = "%" } to the entry.'
    sheet.refuse((share < -0.05) | (share > 1.05), f"a transmittance must lie between 0 and 1. {remedy}")
    return _trace(Readings(sheet, "wavelength", wavelengths(sheet, spec.medium), share[:, None]), share)
