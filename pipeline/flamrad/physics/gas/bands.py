"""Narrow-band parameters on a grid of wavenumbers, and the weights that integrate over it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Literal, TypeAlias

import numpy as np

from flamrad.errors import InputError
from flamrad.numerics.arrays import Array
from flamrad.physics.particles.soot import soot_absorption
from flamrad.physics.radiation.planck import C1L, planck_wavenumber, total_intensity

COMMON_GASES = ("co2", "h2o", "co", "ch4", "ch3oh")
# Ethylene, ethane, propylene, propane, n-heptane, toluene and methyl methacrylate.
OTHER_FUELS = ("c2h4", "c2h6", "c3h6", "c3h8", "c7h16", "c7h8", "c5h8o2")
SPECIES = (*COMMON_GASES, *OTHER_FUELS)
FUELS = ("ch4", "ch3oh", *OTHER_FUELS)
Convention: TypeAlias = Literal["radcal", "em2c"]

# RADCAL's grid, in 1/m, so that spectra compare point for point.
WAVENUMBER = 100.0 * np.concatenate([range(50, 1100, 5), range(1100, 5000, 25), range(5000, 10000, 50)])
EM2C_WAVENUMBER = 100.0 * np.arange(50, 10001, 25)  # the centres of that table's bands
TEMPERATURE_STEP = 25.0  # K; the solver interpolates linearly, which coarser nodes would not bear

# Four Gauss points in each of these panels (1/m) integrate wall and particles beyond the grid.
_PANELS = 100.0 * np.array([0, 600, 1500, 3000, 5500, 9000, 16000, 25000, 45000])
_NEGLIGIBLE = 1e-10  # 1/m; smaller values would turn subnormal, and slow, in single precision


def interpolate_rows(wanted: Array, known: Array, rows: Array) -> Array:
    """Linearly along the first axis, keeping the end rows beyond."""
    share, below = np.modf(np.interp(wanted, known, np.arange(known.size))[:, None])
    first = below[:, 0].astype(np.intp)
    return np.asarray(rows[first] * (1 - share) + rows[np.minimum(first + 1, known.size - 1)] * share)


@dataclass(frozen=True, eq=False)
class SpeciesBands:
    """One gas's parameters, on (temperature, wavenumber).

    `absorption` is the mean coefficient S/d in 1/m of the pure gas at the density of 273 K and 1 atm.
    `overlap` times the half-width of the lines is the fine-structure parameter a: it is 1/d in m.
    `convention` names the line widths and the curve of growth for which the two are meant (see growth.py).
    Under "radcal", a fuel's `overlap` is a per atmosphere.
    """

    temperature: Array
    absorption: Array
    overlap: Array
    convention: Convention = "radcal"

    @cached_property
    def columns(self) -> Array:
        """The wavenumbers at which the gas absorbs. The solver visits no others."""
        return np.flatnonzero((self.absorption > _NEGLIGIBLE).any(axis=0))

    def packed(self) -> Array:
        """A row of absorption per temperature, then as many of absorption × overlap, over `columns`."""
        absorption = np.where(self.absorption > _NEGLIGIBLE, self.absorption, 0.0)
        rows = np.concatenate([absorption, absorption * self.overlap])
        return np.ascontiguousarray(rows[:, self.columns], dtype=np.float32)

    def averaged(self, own: Array, coarser: Array) -> "SpeciesBands":
        """From the grid `own` to a coarser one, keeping both the weak-line and the strong-line limit."""
        nearest = np.searchsorted((coarser[1:] + coarser[:-1]) / 2, own[self.columns])
        counts = np.bincount(np.searchsorted((coarser[1:] + coarser[:-1]) / 2, own), minlength=coarser.size)
        shares = np.zeros((self.columns.size, coarser.size))
        shares[np.arange(nearest.size), nearest] = 1 / counts[nearest]
        weak = self.absorption[:, self.columns] @ shares
        strong = np.sqrt(self.absorption * self.overlap)[:, self.columns] @ shares
        return replace(self, absorption=weak, overlap=strong**2 / np.where(weak > 0, weak, 1.0))


@dataclass(frozen=True, eq=False)
class Bands:
    """The parameters of each gas at rising wavenumbers (1/m). Gases radiate from `lower` to `upper`.

    `name` is what outputs call the model. `uncertainty` is the relative standard uncertainty of the total
    intensity that its gases emit, from comparisons with line-by-line results (docs/forward-model.md).
    `other_fuel` makes one of OTHER_FUELS, so that only a path which has it waits for it.
    """

    wavenumber: Array
    species: Mapping[str, SpeciesBands]
    lower: float
    upper: float
    name: str = "table"
    uncertainty: float = np.nan
    other_fuel: Callable[[str], SpeciesBands] | None = None

    @cached_property
    def temperature_range(self) -> tuple[float, float]:
        """The widest that any of its gases covers, in K."""
        nodes = [gas.temperature for gas in self.species.values()]
        return float(min(each[0] for each in nodes)), float(max(each[-1] for each in nodes))

    def between(self, lower: float, upper: float) -> "Bands":
        """The part between two wavenumbers. Its grid reaches both, to the next point outside if need be."""
        return _between(self, max(float(lower), self.lower), min(float(upper), self.upper))

    def falls_short(self, lower: float, upper: float) -> bool:
        """Whether finite limits reach past the grid by more than its step: 10,000 1/cm does not."""
        below, above = np.diff(self.wavenumber)[[0, -1]] * (1 + 1e-9)
        return bool(0 < lower < self.lower - below or self.upper + above < upper < np.inf)

    @cached_property
    def inside(self) -> slice:
        """The grid points from `lower` to `upper`; or, in a band too narrow to hold one, those around it."""
        first, stop = np.searchsorted(self.wavenumber, [self.lower * (1 - 1e-12), self.upper * (1 + 1e-12)])
        return slice(first, stop) if stop > first else slice(None)

    def gas(self, name: str) -> SpeciesBands:
        if name in self.species:
            return self.species[name]
        if name not in OTHER_FUELS or self.other_fuel is None:
            raise InputError(f"the band table has no rows for {name}. Add them, or use the built-in bands.")
        return self.other_fuel(name)

    @cached_property
    def weights(self) -> Array:
        """Weights that integrate a spectrum, linear between grid points, from `lower` to `upper`."""
        ends = np.clip(self.wavenumber, self.lower, self.upper)
        width = np.diff(ends)
        middle = (ends[:-1] + width / 2 - self.wavenumber[:-1]) / np.diff(self.wavenumber)
        return np.asarray(np.append(width * (1 - middle), 0.0) + np.insert(width * middle, 0, 0.0))

    @cached_property
    def whole(self) -> tuple[Array, Array]:
        """Points and weights for the whole spectrum: the grid, then Gauss points on either side of it."""
        below, above = np.unique(np.minimum(_PANELS, self.lower)), np.unique(np.maximum(_PANELS, self.upper))
        start, width = np.r_[below[:-1], above[:-1]][:, None], np.r_[np.diff(below), np.diff(above)][:, None]
        points, weights = np.polynomial.legendre.leggauss(4)
        return (
            np.append(self.wavenumber, start + width * (points + 1) / 2),
            np.append(self.weights, width * weights / 2),
        )

    @cached_property
    def nearest(self) -> Array:
        """For each point of `whole`, the nearest grid point: particles keep their end values beyond."""
        return np.minimum(np.searchsorted(self.wavenumber, self.whole[0]), self.wavenumber.size - 1)

    @cached_property
    def soot(self) -> Array:
        """Absorption coefficient per volume fraction over `whole`, 1/m."""
        return soot_absorption(1 / self.whole[0])

    @cached_property
    def planck_numerator(self) -> Array:
        """That of Planck's law per wavenumber, over `whole`."""
        return np.asarray(C1L * self.whole[0] ** 3)

    def planck_shares(self, temperature: Array) -> Array:
        """The share of a blackbody's intensity at each point of `whole`, on a new last axis."""
        points, weights = self.whole
        column = temperature[..., None]
        return np.asarray(weights * planck_wavenumber(points, column) / total_intensity(column))


def _part(bands: Bands, kept: slice, name: str) -> SpeciesBands:
    gas = bands.gas(name)
    return replace(gas, absorption=gas.absorption[:, kept], overlap=gas.overlap[:, kept])


@lru_cache(maxsize=16)  # the same part again brings the tables that the solver has made for it
def _between(bands: Bands, lower: float, upper: float) -> Bands:
    if not lower < upper:
        raise InputError(
            f"the band lies outside the model's {bands.lower / 100:g}–{bands.upper / 100:g} cm-1, "
            "or its limits are in the wrong order. Choose other limits."
        )
    first = np.searchsorted(bands.wavenumber, lower, side="right") - 1
    kept = slice(first, np.searchsorted(bands.wavenumber, upper) + 1)
    part = partial(_part, bands, kept)
    return replace(
        bands,
        wavenumber=bands.wavenumber[kept],
        species={name: part(name) for name in bands.species},
        other_fuel=part,
        lower=lower,
        upper=upper,
    )
