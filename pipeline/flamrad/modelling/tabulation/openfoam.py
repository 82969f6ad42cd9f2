"""OpenFOAM's constant/radiationProperties, for fvDOM with its wide-band model.

That model takes five gray bands at most, and no weights. A band's coefficient is the sum, over species, of
the partial pressure in atm times a polynomial in 1/T.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from flamrad.errors import InputError
from flamrad.modelling.tabulation.mixture import AIMS, Mixture, Tabulated, statements
from flamrad.modelling.tabulation.source_text import filled
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import ATMOSPHERE, SPECIES
from flamrad.physics.gray_gases.envelope import ABSORBERS, OTHER_GASES, SOOT
from flamrad.physics.gray_gases.gray_bands import GrayBands, first_bands
from flamrad.physics.gray_gases.minimax import Progress, accuracy, fit_gray_gases

# In kg/kmol. A solid is carried as a species so heavy that it adds its mass to the gas, and no pressure.
SOLID_MOLAR_MASS = 1e6
SOOT_DENSITY = 1800.0  # kg/m³
_GAS_CONSTANT = 8314.462618  # J/(kmol K)
# The rank of each band's opacity at the start of a fit. Of all 120, these led to the best fits.
_ORDERS = ((0, 2, 4, 1, 3), (0, 3, 4, 2, 1), (0, 4, 2, 1, 3), (0, 4, 2, 3, 1))


class FoamSpecies(NamedTuple):
    """Coefficients per atm on (band, power of 1/T), below the lowest fitted temperature and from it on."""

    name: str
    cool: Array
    hot: Array


def _species(mixture: Mixture, bands: GrayBands) -> list[FoamSpecies]:
    envelope, found = mixture.envelope, []
    for absorber, terms in bands.polynomials().items():
        name, held = ABSORBERS[absorber], np.zeros_like(terms)
        held[0] = polynomial.polyval(1 / bands.coolest, terms)
        both = np.array([held.T, terms.T])
        if absorber >= SOOT:  # its volume fraction is p·W/(R·T·density)
            density = SOOT_DENSITY if absorber == SOOT else mixture.solid_density()
            both = np.insert(both, 0, 0, axis=-1) * ATMOSPHERE * SOLID_MOLAR_MASS / (_GAS_CONSTANT * density)
        else:
            both *= ATMOSPHERE / envelope.pressure
            if absorber == OTHER_GASES:
                name = max(SPECIES, key=lambda gas: envelope.other_gases.get(gas, 0))
                both /= envelope.other_gases[name]
            name = name.upper()
        found.append(FoamSpecies(name, *both))
    return found


def radiation_properties(mixture: Mixture, progress: Progress) -> Tabulated:
    """It has soot only if that is asked for, since the case must then carry such a species."""
    mixture = replace(mixture, soot=mixture.soot or 0.0)
    mixture.solid_density()  # refuses before the fit, and not after it
    envelope = mixture.envelope
    if not envelope.most.any():
        raise InputError("nothing in this mixture radiates. Give --gas some co2 or h2o.")
    bands = fit_gray_gases([first_bands(envelope, order) for order in _ORDERS], envelope, AIMS, progress)
    remedy = "OpenFOAM takes only five gray bands: narrower ranges of length and temperature do better."
    lines = statements(mixture, bands.count, accuracy(bands, envelope, progress), remedy)
    species = _species(mixture, bands)
    lines.append(f"The case needs the species {', '.join(each.name for each in species)}.")
    if mixture.particles and mixture.particles.scatters:
        lines.append("The dictionary leaves out the particles' scattering.")
    content = filled(
        "openfoam.jinja",
        mixture,
        lines,
        species=species,
        edges=[0.0, *bands.edges, 1.0],
        solid_molar_mass=SOLID_MOLAR_MASS,
        soot_density=SOOT_DENSITY,
    )
    return Tabulated(content, [*lines, "The head of the file says what else the case needs."])
