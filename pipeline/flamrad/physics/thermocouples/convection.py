"""Forced convection to a wire or a bead: Nusselt correlations and the gas properties that they need."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from flamrad.numerics.arrays import Array, Real

ATMOSPHERE = 101325.0
AIR = (("N2", 0.7809), ("O2", 0.2095), ("AR", 0.0096))
PROPERTY_TEMPERATURES = np.arange(200.0, 3501.0, 25.0)
_PRANDTL = np.array(0.7)  # of any flame's gas, near enough to compare correlations
AIR_TABLE = Path(__file__).with_name("air.csv")


class UnknownSpeciesError(ValueError):
    """Its arguments are the name and the names that are known."""


@dataclass(frozen=True)
class Flow:
    """The groups that a correlation may use, with properties at the film temperature."""

    reynolds: Array
    prandtl: Array
    film_over_gas_temperature: Real = 1.0
    gas_over_surface_viscosity: Real = 1.0


def holman(flow: Flow) -> Array:
    """Cylinder: Nu = 0.989·(Re·Pr)^⅓, Re 0.4–4 (Holman, as used by Grosshandler 1977, III.A)."""
    return np.asarray(0.989 * np.cbrt(flow.reynolds * flow.prandtl))


def collis_williams(flow: Flow) -> Array:
    """Cylinder: Nu = (0.24 + 0.56·Re^0.45)·(Tf/Tg)^0.17, Re 0.02–44 (J. Fluid Mech. 6, 357, 1959)."""
    return np.asarray((0.24 + 0.56 * flow.reynolds**0.45) * flow.film_over_gas_temperature**0.17)


def kramers(flow: Flow) -> Array:
    """Cylinder: Nu = 0.42·Pr^0.2 + 0.57·Pr^⅓·Re^½, Re 0.01–10⁴ (Physica 12, 61, 1946)."""
    return np.asarray(0.42 * flow.prandtl**0.2 + 0.57 * np.cbrt(flow.prandtl) * np.sqrt(flow.reynolds))


def churchill_bernstein(flow: Flow) -> Array:
    """Cylinder, Re·Pr > 0.2 (J. Heat Transfer 99, 300, 1977)."""
    laminar = (
        0.62 * np.sqrt(flow.reynolds) * np.cbrt(flow.prandtl) / (1 + (0.4 / flow.prandtl) ** (2 / 3)) ** 0.25
    )
    return np.asarray(0.3 + laminar * (1 + (flow.reynolds / 282_000) ** 0.625) ** 0.8)


def ranz_marshall(flow: Flow) -> Array:
    """Sphere: Nu = 2 + 0.6·Re^½·Pr^⅓, Re up to 200 (Chem. Eng. Prog. 48, 141, 1952)."""
    return np.asarray(2 + 0.6 * np.sqrt(flow.reynolds) * np.cbrt(flow.prandtl))


def whitaker(flow: Flow) -> Array:
    """Sphere: Nu = 2 + (0.4·Re^½ + 0.06·Re^⅔)·Pr^0.4·(µg/µs)^¼, Re 3.5–76,000 (AIChE J. 18, 361, 1972)."""
    forced = (0.4 * np.sqrt(flow.reynolds) + 0.06 * flow.reynolds ** (2 / 3)) * flow.prandtl**0.4
    return np.asarray(2 + forced * flow.gas_over_surface_viscosity**0.25)


@dataclass(frozen=True)
class Correlation:
    shape: str
    nusselt: Callable[[Flow], Array]
    reynolds_range: tuple[float, float]

    def outside(self, reynolds: Array) -> Array:
        return np.asarray((reynolds < self.reynolds_range[0]) | (reynolds > self.reynolds_range[1]))


CORRELATIONS = {
    "holman": Correlation("cylinder", holman, (0.4, 4)),
    "collis-williams": Correlation("cylinder", collis_williams, (0.02, 44)),
    "kramers": Correlation("cylinder", kramers, (0.01, 1e4)),
    "churchill-bernstein": Correlation("cylinder", churchill_bernstein, (0.2 / 0.7, 1e7)),
    "ranz-marshall": Correlation("sphere", ranz_marshall, (0, 200)),
    "whitaker": Correlation("sphere", whitaker, (3.5, 7.6e4)),
}


def best_covering(shape: str, reynolds: Array, other_than: str) -> str:
    """The correlation for this shape that leaves the fewest of these Reynolds numbers outside its range."""
    others = (name for name, each in CORRELATIONS.items() if each.shape == shape and name != other_than)
    return min(others, key=lambda name: np.count_nonzero(CORRELATIONS[name].outside(reynolds)))


def extrapolation_error(name: str, reynolds: Array) -> Array:
    """In ln Nu: how far a correlation, past the end of its range, drifts from one that holds there."""
    own = CORRELATIONS[name]
    other = CORRELATIONS[best_covering(own.shape, reynolds, name)]
    here, at_limit = (Flow(each, _PRANDTL) for each in (reynolds, np.clip(reynolds, *own.reynolds_range)))
    return np.asarray(
        np.log(own.nusselt(here) / other.nusselt(here) * other.nusselt(at_limit) / own.nusselt(at_limit))
    )


@dataclass(frozen=True)
class GasProperties:
    """Conductivity, viscosity, kinematic viscosity at 1 atm and Pr, at PROPERTY_TEMPERATURES."""

    table: Array

    def at(self, temperature: Real) -> Array:
        """The four properties on the first axis, held at the table's ends."""
        return np.array([np.interp(temperature, PROPERTY_TEMPERATURES, row) for row in self.table])

    def viscosity(self, temperature: Real) -> Array:
        return np.asarray(np.interp(temperature, PROPERTY_TEMPERATURES, self.table[1]))


def cantera_properties(composition: tuple[tuple[str, float], ...]) -> Array:
    """The table of `GasProperties`, mixture-averaged, for mole fractions by species name."""
    import cantera

    # Given a bare name, cantera would prefer a file of that name in the working folder.
    data = Path(cantera.__file__).with_name("data") / ("air.yaml" if composition == AIR else "gri30.yaml")
    known = {species.name: species for species in cantera.Species.list_from_file(str(data))}
    for name, _ in composition:
        if name.upper() not in known:
            raise UnknownSpeciesError(name, list(known))
    fractions = {name.upper(): fraction for name, fraction in composition}
    # Cantera fits every pair of species, which is slow for the whole file. It does so over the temperatures
    # that they all share, so keeping the two that set this range gives the same numbers.
    limiting = (
        max(known, key=lambda name: known[name].thermo.min_temp),
        min(known, key=lambda name: known[name].thermo.max_temp),
    )
    needed = [species for name, species in known.items() if name in (*fractions, *limiting)]
    gas = cantera.Solution(thermo="ideal-gas", species=needed, transport_model="mixture-averaged")
    rows = []
    for temperature in PROPERTY_TEMPERATURES:
        gas.TPX = temperature, ATMOSPHERE, fractions
        conductivity, viscosity = gas.thermal_conductivity, gas.viscosity
        rows.append(
            (conductivity, viscosity, viscosity / gas.density, viscosity * gas.cp_mass / conductivity)
        )
    return np.transpose(rows)


@lru_cache(maxsize=32)
def gas_properties(composition: tuple[tuple[str, float], ...] = AIR) -> GasProperties:
    """Those of air are stored, since starting cantera takes longer than correcting a run's traverses."""
    if composition == AIR:
        return GasProperties(np.loadtxt(AIR_TABLE, delimiter=",").T[1:])
    return GasProperties(cantera_properties(composition))
