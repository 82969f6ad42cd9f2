"""Rows of a lamp's certificate that are out of line, and what they do to the radiance between the rows."""

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import Array
from flamrad.physics.spectrometer.lamp_certificate import interpolate_radiance, misprints
from flamrad.run.data.columns import Sheet
from flamrad.run.data.defects import Defect

BETWEEN_ROWS = 8  # places at which the interpolation's error is found
FAR_OFF = 1.5  # from this ratio, a factor says more than a percentage


def _how_far(ratio: float) -> str:
    if 1 / FAR_OFF < ratio < FAR_OFF:
        return f"{abs(ratio - 1):.0%} {'above' if ratio > 1 else 'below'}"
    return f"{ratio:.2g} times"


def misprinted_rows(sheet: Sheet, wavelength: Array, radiance: Array, lines: Array) -> tuple[Defect, ...]:
    """The wavelengths rise, and `lines` are their places in the file."""
    defects, rows = [], np.arange(wavelength.size)
    for row, ratio in misprints(wavelength, radiance):
        between = np.interp(np.arange(rows[-1] * BETWEEN_ROWS + 1) / BETWEEN_ROWS, rows, wavelength)
        as_printed, mended = (
            interpolate_radiance(wavelength, own, between)
            for own in (radiance, radiance / ratio ** (rows == row))
        )
        text = (
            f"{sheet.label}: {sheet.columns.row_word} {lines[row]}, at {wavelength[row] * 1e6:.4g} µm, is "
            f"{_how_far(ratio)} what its neighbours suggest."
        )
        error = np.abs(np.log(as_printed / mended)) * np.interp(between, wavelength, radiance)
        defects.append(Defect(Flag.LAMP_TABLE_ROUGH, text, between, error))
    return tuple(defects)
