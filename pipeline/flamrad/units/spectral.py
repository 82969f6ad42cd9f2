"""The units of a spectrum: what it counts, per what it is given, and whether it is absolute."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from flamrad.errors import InputError
from flamrad.numerics.arrays import Array
from flamrad.units.kinds import Kind, measures, si_factors
from flamrad.units.spelling import has_fine_length, is_arbitrary

_C, _H, _AVOGADRO = 299_792_458.0, 6.626_070_15e-34, 6.022_140_76e23
_PHOTONS = re.compile(r"(?i)phot|quant|\bph\b")

# Each as the unit in SI, and the factor a·λⁿ that makes it energy per unit wavelength.
_RATES = (("W", 1.0, 0), ("count/s", _H * _C, -1), ("mol/s", _AVOGADRO * _H * _C, -1))
_AMOUNTS = (("J", 1.0, 0), ("count", _H * _C, -1), ("1", 1.0, 0))  # with no time, they give only a shape
_INTERVALS = (("/m", 1.0, 0), ("/m-1", 1.0, -2), ("/Hz", _C, -2))
_RADIANCE = "/m^2/sr"
_GEOMETRIES = (_RADIANCE, "/m^2", "/sr", "")


@dataclass(frozen=True)
class SpectralUnit:
    """A number in this unit, times scale·λ^power, is energy per unit wavelength."""

    scale: float
    power: int
    absolute: bool  # it is then an intensity in SI; otherwise only its shape has a meaning

    def factor(self, wavelength: Array) -> Array:
        """A shape keeps the file's own numbers at 1 µm."""
        if self.absolute:
            return np.asarray(self.scale * wavelength**self.power)
        return (wavelength * 1e6) ** self.power


@lru_cache(maxsize=512)
def spectral_unit(text: str) -> SpectralUnit | None:
    """None for anything but a unit of light per spectral interval. Counts are a raw signal, and no light."""
    for carrier, energy, carried in _RATES + _AMOUNTS:
        if (carrier.startswith("count") and not _PHOTONS.search(text)) or (
            carrier == "1" and "/" not in text
        ):
            continue
        geometries = _GEOMETRIES if carrier != "1" else ("",)
        for (interval, width, spread), geometry in product(_INTERVALS, geometries):
            kind = Kind("a spectral quantity", carrier + geometry + interval, "")
            # W/sr/nm and W/m²/sr/cm⁻¹ have one dimension, and only the size of their lengths parts them.
            if measures(text, kind) and (interval != "/m" or "m^2" in geometry or has_fine_length(text)):
                absolute = geometry == _RADIANCE and (carrier, energy, carried) in _RATES
                return SpectralUnit(si_factors(text, kind)[0] * energy * width, carried + spread, absolute)
    return None


def unit_of_spectrum(text: str, against_wavelength: bool, role: str) -> SpectralUnit:
    """The unit of a calibrated spectrum or a lamp's table. `role` is its name in `units`."""
    if is_arbitrary(text):
        if against_wavelength:
            return SpectralUnit(1.0, 0, absolute=False)
        raise InputError(
            f"with no unit, the {role} could be per wavelength or per wavenumber. State its unit or, for a "
            f'shape alone, add units = {{ {role} = "a.u./cm-1" }} or "a.u./nm" to the file\'s entry.'
        )
    if found := spectral_unit(text):
        return found
    raise InputError(
        f'"{text[:60]}" is not a unit of spectral radiance or irradiance, such as "W/m^2/sr/nm" or '
        '"uW/cm^2/nm". A detector\'s raw signal goes under scans, with a calibration. If the response of the '
        f'instrument has been divided out, add units = {{ {role} = "a.u." }} to the file\'s entry.'
    )
