"""Monochromator optics: the angle, linear in drum number, that selects each wavelength."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from flamrad.numerics.arrays import Array, Real


@dataclass(frozen=True)
class Crystal:
    """n² = constant + Σ A·λ²/(λ² − B²), with λ and B in µm."""

    constant: float
    terms: tuple[tuple[float, float], ...]
    limits: tuple[float, float]  # m; where the formula holds


# Alkali halides: Li, J. Phys. Chem. Ref. Data 5, 329 (1976). CaF2: Malitson, Appl. Opt. 2, 1103 (1963).
# fmt: off
CRYSTALS = {
    "NaCl": Crystal(
        1.00055,
        ((0.19800, 0.050), (0.48398, 0.100), (0.38696, 0.128), (0.25998, 0.158),
         (0.08796, 40.50), (3.17064, 60.98), (0.30038, 120.34)),
        (0.25e-6, 30e-6),
    ),
    "KBr": Crystal(
        1.39408,
        ((0.79221, 0.146), (0.01981, 0.173), (0.15587, 0.187), (0.17673, 60.61), (2.06217, 87.72)),
        (0.3e-6, 42e-6),
    ),
    "CaF2": Crystal(
        1.0, ((0.5675888, 0.050263605), (0.4710914, 0.1003909), (3.8484723, 34.649040)), (0.23e-6, 9.7e-6)
    ),
    "LiF": Crystal(1.0, ((0.92549, 0.07376), (6.96747, 32.790)), (0.2e-6, 11e-6)),
}
# fmt: on


def refractive_index(crystal: str, wavelength: Real) -> Array:
    """Index at room temperature by the crystal's Sellmeier formula."""
    squared = np.square(np.multiply(wavelength, 1e6))
    formula = CRYSTALS[crystal]
    return np.asarray(
        np.sqrt(formula.constant + sum(a * squared / (squared - b**2) for a, b in formula.terms))
    )


def air_to_vacuum(wavelength: Real) -> Array:
    """Vacuum wavelength from that in standard air (Edlén, Metrologia 2, 71 (1966))."""
    sigma_squared = np.power(np.multiply(wavelength, 1e6), -2.0)
    refractivity = 1e-8 * (8342.13 + 2406030 / (130 - sigma_squared) + 15997 / (38.9 - sigma_squared))
    return np.asarray(wavelength * (1 + refractivity))


@dataclass(frozen=True)
class Prism:
    """A prism in a Littrow mount: the drum is linear in the exit angle (Grosshandler 1977, III.D)."""

    crystal: str
    apex: float = np.radians(60)
    incidence: float = np.radians(50)

    @property
    def limits(self) -> tuple[float, float]:
        return CRYSTALS[self.crystal].limits

    def angle(self, wavelength: Real) -> Array:
        n = refractive_index(self.crystal, wavelength)
        with np.errstate(invalid="ignore"):  # NaN where the ray is totally reflected
            return np.asarray(np.arcsin(n * np.sin(self.apex - np.arcsin(np.sin(self.incidence) / n))))


@dataclass(frozen=True)
class Grating:
    """m·λ = 2·d·cos φ·sin θ. The drum is linear in θ or, through a sine bar, in sin θ."""

    spacing: float
    order: int = 1
    half_angle: float = 0.0
    sine_bar: bool = False

    @property
    def _longest(self) -> float:
        return float(2 * self.spacing * np.cos(self.half_angle) / self.order)

    @property
    def limits(self) -> tuple[float, float]:
        return 0.01 * self._longest, 0.99 * self._longest

    def angle(self, wavelength: Real) -> Array:
        sine = np.divide(wavelength, self._longest)
        with np.errstate(invalid="ignore"):
            return np.asarray(sine if self.sine_bar else np.arcsin(sine))


Disperser = Prism | Grating


@lru_cache(maxsize=8)
def _angle_table(disperser: Disperser) -> tuple[Array, Array]:
    wavelength = np.geomspace(*disperser.limits, 20_000)
    angle = disperser.angle(wavelength)
    order = np.argsort(angle)[: np.isfinite(angle).sum()]
    return angle[order], wavelength[order]


def wavelength_at(disperser: Disperser, angle: Real) -> Array:
    """Inverse of `disperser.angle`; NaN beyond the disperser's limits."""
    return np.asarray(np.interp(angle, *_angle_table(disperser), left=np.nan, right=np.nan))


@dataclass(frozen=True)
class DrumScale:
    """angle = offset + slope·drum."""

    disperser: Disperser
    offset: float
    slope: float

    def wavelength(self, drum: Real) -> Array:
        return wavelength_at(self.disperser, self.offset + self.slope * drum)

    def drum(self, wavelength: Real) -> Array:
        return np.asarray((self.disperser.angle(wavelength) - self.offset) / self.slope)

    def dispersion(self, wavelength: Array) -> Array:
        """dλ per drum number."""
        return np.asarray(
            2e-5 * wavelength / (self.drum(wavelength * 1.00001) - self.drum(wavelength * 0.99999))
        )
