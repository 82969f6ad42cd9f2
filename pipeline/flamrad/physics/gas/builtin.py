"""The two built-in models: the default, fitted by scripts/fit_em2c.py, and "radcal", by fit_bands.py."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gas import molecules
from flamrad.physics.gas.bands import (
    COMMON_GASES,
    EM2C_WAVENUMBER,
    FUELS,
    TEMPERATURE_STEP,
    WAVENUMBER,
    Bands,
    Convention,
    SpeciesBands,
)
from flamrad.physics.gas.fuels import fuel_bands
from flamrad.physics.gas.lobes import FittedBand
from flamrad.physics.gas.surfaces import FittedSurface

DEFAULT_NAME, RADCAL_NAME = "em2c-fit", "radcal"
# Root-mean-square differences from line-by-line results, rounded up: scripts/gas_accuracy.py checks them.
UNCERTAINTY: dict[Convention, float] = {"em2c": 0.05, "radcal": 0.16}

_MODELS = (  # with their limits in 1/cm
    ("co", 1600, 2400, molecules.carbon_monoxide),
    ("co2", 885, 1100, molecules.co2_difference),
    ("co2", 2000, 2400, molecules.co2_fundamental),
    ("co2", 3075, 3800, molecules.co2_combination),
    ("co2", 4575, 5400, molecules.co2_overtones),
)
# Methanol's spectrum at 1000 K is unlike its cooler ones, so each has a fit; they are blended between.
METHANOL_BLEND = (800.0, 1000.0)
_RADCAL_TEMPERATURE = np.arange(300.0, 2501, TEMPERATURE_STEP)
_EM2C_TEMPERATURE = np.arange(300.0, 3001, TEMPERATURE_STEP)


def _stored(name: str) -> Any:
    return json.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


@cache
def _radcal_fits() -> list[FittedBand]:
    return [
        FittedBand(**fit | {key: np.array(fit[key]) for key in ("lobes", "log_overlap")})
        for fit in _stored("fitted.json")["bands"]
    ]


def _share(fit: FittedBand, temperature: Array) -> Array:
    if fit.species != "ch3oh":
        return np.ones((temperature.size, 1))
    shares = (1.0, 0.0) if fit.hottest <= METHANOL_BLEND[0] else (0.0, 1.0)
    return np.asarray(np.interp(temperature, METHANOL_BLEND, shares)[:, None])


def _radcal_gas(name: str) -> SpeciesBands:
    """Evaluate a gas's molecular models and fits on RADCAL's grid, in SI."""
    wavenumber, temperature = WAVENUMBER / 100, _RADCAL_TEMPERATURE
    absorption, overlap = np.zeros((2, temperature.size, wavenumber.size))
    for species, lower, upper, model in _MODELS:
        if species == name:
            inside = (lower <= wavenumber) & (wavenumber <= upper)
            absorption[:, inside], overlap[:, inside] = model(wavenumber[inside], temperature)
    if name == "h2o":
        overlap = molecules.water_inverse_spacing(wavenumber, temperature)
    for fit in (fit for fit in _radcal_fits() if fit.species == name):
        inside = (fit.lower <= wavenumber) & (wavenumber <= fit.upper)
        share = _share(fit, temperature)
        absorption[:, inside] += share * fit.absorption(wavenumber[inside], temperature)
        if fit.log_overlap.size:
            held = np.clip(temperature, fit.coolest, fit.hottest) if name == "ch3oh" else temperature
            overlap[:, inside] += share * fit.overlap(wavenumber[inside], held)
    return SpeciesBands(temperature, 100 * absorption, overlap / (1 if name in FUELS else 100))


@cache
def radcal_bands() -> Bands:
    """The "radcal" model."""
    species = {name: _radcal_gas(name) for name in COMMON_GASES}
    return Bands(
        WAVENUMBER, species, WAVENUMBER[0], WAVENUMBER[-1], RADCAL_NAME, UNCERTAINTY["radcal"], fuel_bands
    )


def _em2c_gas(surfaces: list[FittedSurface]) -> SpeciesBands:
    wavenumber, temperature = EM2C_WAVENUMBER / 100, _EM2C_TEMPERATURE
    k, inverse_spacing = np.zeros((2, temperature.size, wavenumber.size))
    for surface in surfaces:
        inside = surface.covers(wavenumber)
        k[:, inside], inverse_spacing[:, inside] = surface.parameters(wavenumber[inside], temperature)
    return SpeciesBands(temperature, 100 * k * temperature[:, None] / 273, inverse_spacing / 100, "em2c")


@cache
def _coarser_fuel(name: str) -> SpeciesBands:
    return fuel_bands(name).averaged(WAVENUMBER, EM2C_WAVENUMBER)


@cache
def default_bands() -> Bands:
    """Methanol and the other fuels, which have no line list here, are those of "radcal"."""
    surfaces = [
        FittedSurface(**fit | {"knots": np.array(fit["knots"])})
        for fit in _stored("em2c-fit.json")["surfaces"]
    ]
    species = {
        name: _em2c_gas([surface for surface in surfaces if surface.species == name])
        for name in ("co2", "h2o", "co", "ch4")
    }
    grid = EM2C_WAVENUMBER
    species["ch3oh"] = _radcal_gas("ch3oh").averaged(WAVENUMBER, grid)
    return Bands(grid, species, grid[0], grid[-1], DEFAULT_NAME, UNCERTAINTY["em2c"], _coarser_fuel)
