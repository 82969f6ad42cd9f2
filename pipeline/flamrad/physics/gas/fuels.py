"""The fitted bands of RADCAL's seven other fuels (scripts/fit_fuels.py), in cm and atm.

ln k and the logarithm of the fine structure a are each a sum of two parts. The band's shape is straight in
wavenumber between knots, with a polynomial in ln T at each. Its level is straight in temperature between
steps, since the spectra at each temperature were measured on their own, and follow no smooth law.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gas.bands import TEMPERATURE_STEP, WAVENUMBER, SpeciesBands, interpolate_rows

TEMPERATURE = np.arange(300.0, 1001, TEMPERATURE_STEP)  # K; no hotter spectra were measured
LEVELS_AT = TEMPERATURE[::2]
SHAPE_TERMS = 3


def basis(knots: Array, wavenumber: Array) -> Array:
    """On (temperature, wavenumber, number). The numbers are each knot's terms, and then the levels."""
    place = np.log(TEMPERATURE / TEMPERATURE[0]) / np.log(TEMPERATURE[-1] / TEMPERATURE[0])
    terms = np.polynomial.chebyshev.chebvander(2 * place - 1, SHAPE_TERMS - 1)
    shape = np.einsum("tp,wn->twnp", terms, interpolate_rows(wavenumber, knots, np.eye(knots.size)))
    levels = interpolate_rows(TEMPERATURE, LEVELS_AT, np.eye(LEVELS_AT.size))[:, None].repeat(
        wavenumber.size, 1
    )
    return np.concatenate([shape.reshape(*levels.shape[:2], knots.size * SHAPE_TERMS), levels], axis=-1)


@cache
def _fits() -> list[dict[str, Array]]:
    stored = json.loads(Path(__file__).with_name("fuel-fit.json").read_text(encoding="utf-8"))
    return [{key: np.array(value) for key, value in band.items()} for band in stored["bands"]]


@cache
def fuel_bands(name: str) -> SpeciesBands:
    """On RADCAL's grid, in SI."""
    wavenumber = WAVENUMBER / 100
    k, fine_structure = np.zeros((2, TEMPERATURE.size, wavenumber.size))
    for band in _fits():
        if band["species"] == name:
            inside = (band["knots"][0] <= wavenumber) & (wavenumber <= band["knots"][-1])
            terms = basis(band["knots"], wavenumber[inside])
            k[:, inside], fine_structure[:, inside] = np.exp([terms @ band["log_k"], terms @ band["log_a"]])
    return SpeciesBands(TEMPERATURE, 100 * k, fine_structure)
