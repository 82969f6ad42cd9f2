"""What a pyrometer's or radiometer's log may hold besides the flame: gaps, stuck readings and a dial."""

import math
import re
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.formats.tables.column_names import key
from flamrad.formats.tables.table import listed
from flamrad.numerics.arrays import Array
from flamrad.run.data.columns import Note, Sheet
from flamrad.run.data.defects import UNBOUNDED
from flamrad.run.keys.run_file import Setup
from flamrad.signals.artefacts import at_rail

FEWEST_CONSTANT = 10  # readings; no flame or furnace holds its last digit for longer
DIAL_DIGIT = 0.006  # a dial is typed to two places
_EMISSIVITY = re.compile(r"emissivit|emissions(grad|faktor)|émissivit|^(eps|epsilon|emi|emiss?|ε)\d?$")
# What else a pyrometer divides its signal by.
_TRANSMITTANCE = re.compile(r"transmi(ss|tt)|^(tau|τ)\d?$")
_FULL_DIAL = (1.0, 100.0, 1000.0)  # it is logged as a fraction, in per cent or in per mille
_HIGHEST_DIAL = 1.25


@dataclass(frozen=True)
class LogDoubt:
    flag: Flag  # raised if the effect exceeds the ±
    text: str
    effect: float  # the share by which the mean radiation may be off


def missing_readings(
    sheet: Sheet, missing: Array, radiation: Array, whole: bool
) -> tuple[list[Note], list[LogDoubt]]:
    """The file's notes, with those on gaps sized. `missing` marks rows of the window, which may be `whole`.

    A missing reading may have been an overflow, so it is taken to lie as far beyond the others as they span.
    """
    notes = [note for note in sheet.notes if note[0] != Flag.DATA_GAPS]
    gaps = [note for note in sheet.notes if note[0] == Flag.DATA_GAPS]
    if not missing.any():
        return notes + gaps * whole, []
    share = missing.sum() / (missing.sum() + radiation.size)
    effect = share * (radiation.max() - radiation.mean() + np.ptp(radiation)) / radiation.mean()
    return notes, [LogDoubt(flag, text, float(effect)) for flag, text in gaps]


def _lost_beyond(radiation: Array, stuck: Array) -> float:
    """What the mean lacks, if the readings scatter normally and those beyond the limit are cut off at it."""
    share, normal = float(stuck.mean()), NormalDist()
    z = normal.inv_cdf(share)
    deviation = np.abs(radiation[~stuck] - radiation[stuck][0]).mean() / (normal.pdf(z) / (1 - share) - z)
    return float(deviation * (normal.pdf(z) + z * share))


def stuck_readings(sheet: Sheet, rows: Array, readings: Array, radiation: Array) -> list[LogDoubt]:
    """The readings of these rows, as they were logged and as radiation."""
    if readings.size >= FEWEST_CONSTANT and np.ptp(readings) == 0:
        text = (
            f"{sheet.label}: all {readings.size} readings are the same, as when the flame is outside the "
            "instrument's range, or the display is on hold. If it is a true reading, type it in."
        )
        return [LogDoubt(Flag.CLIPPED, text, UNBOUNDED)]
    doubts = []
    for sign, level, limit in ((1, "highest", "above"), (-1, "lowest", "below")):
        if (stuck := at_rail(sign * readings)).any():
            effect = _lost_beyond(radiation, stuck) / radiation.mean()
            where = listed(sheet.columns.row_word, np.sort(sheet.columns.lines[rows[stuck]]))
            text = (
                f"{sheet.label}: {stuck.sum()} of {stuck.size} readings ({where}) are stuck at the {level} "
                f"value, as when the flame is {limit} the instrument's range. That moves the mean radiation "
                f"by about {effect:.1%}."
            )
            doubts.append(LogDoubt(Flag.CLIPPED, text, effect))
    return doubts


def _fractions(cells: list[str]) -> list[float]:
    numbers = (re.match(r"\d*[.,]?\d+", cell) for cell in dict.fromkeys(cells))
    found = [float(number[0].replace(",", ".")) for number in numbers if number]
    full = next((full for full in _FULL_DIAL if max(found, default=0) <= _HIGHEST_DIAL * full), math.inf)
    return [number / full for number in found if number / full > 0]


def _logged(sheet: Sheet, rows: Array, label: re.Pattern[str]) -> list[float]:
    """The values of a dial: in its column over these rows, or else in the header."""
    table = sheet.columns.table
    for column in table.columns:
        if label.search(key(column.name)):
            cells = column.cells
            return _fractions([cells[row] for row in rows])
    stated = (value for name, value in table.settings if label.search(key(name.partition("(")[0])))
    return _fractions(list(stated)[:1])


def logged_dial(sheet: Sheet, rows: Array, setup: Setup) -> list[Note]:
    """A note if the log states another emissivity than the run file does."""
    logged, windows = _logged(sheet, rows, _EMISSIVITY), _logged(sheet, rows, _TRANSMITTANCE)
    stated, dials = setup.pyrometer_emissivity.value, logged or [setup.pyrometer_emissivity.value]
    if np.ptp(dials) > DIAL_DIGIT:
        text = (
            f"{sheet.label}: its emissivity changes between {min(dials):g} and {max(dials):g}. Give a window "
            "in which the dial was left alone."
        )
        return [(Flag.READING_IN_DOUBT, text)]
    # A window's transmittance may be meant, or be part of the dial that the run file states.
    if min(abs(dials[0] * window - stated) for window in (1.0, *windows[:1])) > DIAL_DIGIT:
        text = (
            f"{sheet.label} logs an emissivity of {dials[0]:g}, but the reading was taken as made at "
            f"{stated:g}. Set setup.pyrometer_emissivity = {dials[0]:g}."
        )
        return [(Flag.READING_IN_DOUBT, text)]
    if windows and abs(windows[0] - 1) > DIAL_DIGIT and abs(dials[0] - stated) <= DIAL_DIGIT:
        text = (
            f"{sheet.label} logs a transmittance of {windows[0]:g}, taken to be a real window's. "
            f"If there was none, set setup.pyrometer_emissivity = {dials[0] * windows[0]:.3g}."
        )
        return [(Flag.FILE_READING, text)]
    return []
