"""What particles are made of, and how large they are."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Self

import numpy as np

from flamrad.errors import InputError
from flamrad.physics.particles import coal, coefficients, sato_kunitomo, sizes
from flamrad.units.arguments import fraction, not_negative, positive, single
from flamrad.units.kinds import LENGTH, NUMBER, WAVELENGTH, Quantity, quantity


class OpticalConstants:
    """The refractive index n − ik, as n > 0 and k ≥ 0: two constants, or two columns against wavelength.

    A table is interpolated in ln λ and held at its end values beyond its range.
    """

    def __init__(self, n: Quantity, k: Quantity, wavelength: Quantity | None = None) -> None:
        real, imaginary = positive(n, NUMBER, "n"), not_negative(k, NUMBER, "k")
        if wavelength is None:
            if real.size != 1 or imaginary.size != 1:
                raise InputError("n and k hold several values. Give the wavelength of each.")
            self._table = coefficients.constant_index(real.item(), imaginary.item())
            return
        rows = positive(wavelength, WAVELENGTH, "wavelength")
        if not (rows.ndim == 1 and rows.shape == real.shape == imaginary.shape and len(rows) > 1):
            raise InputError("n, k and wavelength must be lists of one length, with at least two values.")
        if len(np.unique(rows)) < len(rows):
            raise InputError("a wavelength comes twice. Keep one n and k for each.")
        order = np.argsort(rows)
        self._table = rows[order], real[order], imaginary[order]

    @classmethod
    def soot(cls) -> Self:
        """Flame soot from 0.4 to 30 µm (Chang and Charalampopoulos, 1990)."""
        wavelength, n, k = coefficients.soot_constants()
        return cls(n, k, quantity(wavelength, "m"))

    @classmethod
    def read(
        cls,
        path: str | PathLike[str],
        columns: Mapping[str, str | int] | None = None,
        units: Mapping[str, str] | None = None,
    ) -> Self:
        """From a table with the columns `wavelength` (or `wavenumber`), `n` and `k`."""
        from flamrad.formats.optical_constants import read_optical_constants

        wavelength, n, k = read_optical_constants(Path(path), columns or {}, units or {})
        return cls(n, k, quantity(wavelength, "m"))

    def at(self, wavelength: Quantity) -> tuple[Quantity, Quantity]:
        """n and k at a wavelength."""
        n, k = coefficients.index_at(positive(wavelength, WAVELENGTH, "wavelength"), *self._table)
        return quantity(n, ""), quantity(k, "")


class Sizes:
    """A size distribution: diameters, and how many particles were counted at each (default: as many)."""

    def __init__(self, diameters: Quantity, counts: Quantity | None = None) -> None:
        self._diameters = np.atleast_1d(positive(diameters, LENGTH, "diameters"))
        plain = np.ones_like(self._diameters) if counts is None else getattr(counts, "magnitude", counts)
        self._counts = np.atleast_1d(not_negative(plain, NUMBER, "counts"))
        if self._diameters.ndim != 1 or self._counts.shape != self._diameters.shape or not self._counts.any():
            raise InputError("give a list of diameters and one count for each, not all of them zero.")

    @classmethod
    def log_normal(cls, median_diameter: Quantity, geometric_sd: Quantity) -> Self:
        """Log-normal by number, from the count-median diameter and the geometric standard deviation."""
        median = single(positive(median_diameter, LENGTH, "median_diameter"), "median_diameter")
        spread = single(positive(geometric_sd, NUMBER, "geometric_sd"), "geometric_sd")
        if not 1 <= spread <= 5:
            raise InputError(
                f"the geometric standard deviation must be from 1 (one size) to 5; got {spread:g}."
            )
        diameters, counts = sizes.log_normal(median, spread)
        return cls(quantity(diameters, "m"), counts)

    @classmethod
    def lee_tien(cls, most_probable_radius: Quantity) -> Self:
        """Lee and Tien's soot, N(r) ∝ r³·exp(−3r/r_m) (their Eq. 3). Note that r_m is a radius."""
        radius = single(
            positive(most_probable_radius, LENGTH, "most_probable_radius"), "most_probable_radius"
        )
        diameters, counts = sizes.gamma_sizes(3, 3 / radius)
        return cls(quantity(diameters, "m"), counts)

    @classmethod
    def coal(cls, unburnt: Quantity = 1.0) -> Self:
        """Grosshandler's pulverised coal, shrunk until the share `unburnt` = W·T/(W0·T0) is left."""
        decay = coal.shrunk_decay(single(fraction(unburnt, "unburnt", zero=False), "unburnt"))
        diameters, counts = sizes.gamma_sizes(1, float(decay))
        return cls(quantity(diameters, "m"), counts)

    @property
    def mean_diameter(self) -> Quantity:
        """(Σn·d³/Σn)^(1/3), Sato and Kunitomo's mean: the diameter of the sphere of mean volume."""
        return quantity(sato_kunitomo.mean_diameter(self._diameters, self._counts), "m")

    @property
    def sauter_diameter(self) -> Quantity:
        """Σn·d³/Σn·d², which sets the projected area of a given volume of spheres."""
        return quantity(sizes.sauter_diameter(self._diameters, self._counts), "m")
