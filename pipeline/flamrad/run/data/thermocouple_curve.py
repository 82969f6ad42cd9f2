"""The curve that turns a thermocouple's EMF into temperature: a standard one, or the user's table."""

from pathlib import Path

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables import TRAVERSE_ROLES
from flamrad.numerics.arrays import Array
from flamrad.physics.thermocouples.its90 import ICE_POINT, Curve, standard_curve, tabulated_curve
from flamrad.run.data.columns import Sheet, read_sheet
from flamrad.run.keys.run_file import Thermocouple
from flamrad.units import kinds


def read_curve(probe: Thermocouple, folder: Path) -> Curve | None:
    if probe.table is None:
        return standard_curve(probe.type) if probe.type else None
    sheet = read_sheet(probe.table, TRAVERSE_ROLES, folder)
    temperature, emf = sheet.si("temperature", kinds.TEMPERATURE), sheet.si("emf", kinds.VOLTAGE)
    sheet.refuse(
        np.isnan(temperature + emf), "a thermocouple table can have no gaps. Fill or remove the row."
    )
    order = np.argsort(temperature)
    wrong = np.zeros(order.size, bool)
    wrong[order[1:]] = (np.diff(temperature[order]) == 0) | (
        (np.diff(emf[order]) <= 0) & (emf[order][1:] > 1e-5)
    )
    sheet.refuse(
        wrong | (order.size < 2), "the EMF must rise with temperature, over two or more rows. Check it."
    )
    return tabulated_curve(temperature[order], emf[order])


def reference_emf(curve: Curve, temperature: Array) -> Array:
    """EMF of the reference junction. A table need not reach the ice point, where it is nil by definition."""
    if curve.temperatures[0] < ICE_POINT - 1e-6 or curve.temperatures[0] < temperature.min():
        return curve.emf(temperature)
    above = np.searchsorted(curve.temperatures, ICE_POINT + 1)
    chord = curve.emfs[above] * (temperature - ICE_POINT) / (curve.temperatures[above] - ICE_POINT)
    return np.where(temperature < curve.temperatures[above], chord, curve.emf(temperature))


def check_emf(sheet: Sheet, emf: Array, curve: Curve, reference: float) -> None:
    """Refuse readings, (row, repeat), that the curve does not reach."""
    lowest, highest = curve.temperatures[[0, -1]] - ICE_POINT
    covered = f"the thermocouple's curve ({lowest:g} to {highest:g} °C)"
    if abs(reference - ICE_POINT) > 1e-6 and np.isnan(curve.emf(reference)):
        raise InputError(
            f"the reference junction is outside {covered}. Check it, or extend the table.", sheet.path
        )
    outside = np.isnan(curve.temperature(emf + reference_emf(curve, np.array([reference])))) & np.isfinite(
        emf
    )
    sheet.refuse(
        outside.sum(1) > 0, f"the EMF is outside {covered}. Check its unit and the thermocouple's type."
    )
