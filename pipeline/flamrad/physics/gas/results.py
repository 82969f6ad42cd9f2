"""Everything that is reported of a path, by name and in the units of the report."""

from typing import NamedTuple

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gas.bands import Bands
from flamrad.physics.gas.means import gray_equivalents
from flamrad.physics.gas.paths import Paths
from flamrad.physics.gas.transfer import solve
from flamrad.physics.radiation.planck import total_intensity


class Variable(NamedTuple):
    units: str
    long_name: str
    spectral: bool = False
    comment: str = ""


_LINEAR_MEAN = (
    "Refers to the fourth-power mean temperature. RADCAL's output of this name uses the linear mean, "
    "and can differ severalfold on a peaked flame."
)


VARIABLES = {
    "spectral_intensity": Variable("W m-2 sr-1 cm", "intensity per unit wavenumber (per cm-1)", True),
    "transmittance": Variable("1", "spectral transmittance of the whole path", True),
    "total_intensity": Variable("W m-2 sr-1", "intensity with the wall and soot beyond the band"),
    "band_intensity": Variable("W m-2 sr-1", "intensity between the limits of the band"),
    "total_transmittance": Variable(
        "1",
        "share of the far wall's radiation that arrives",
        comment="Over the whole spectrum. RADCAL's transmissivity covers only the band.",
    ),
    "emissivity": Variable(
        "1", "emission of the path over a blackbody's at the mean temperature", comment=_LINEAR_MEAN
    ),
    "planck_mean_absorption": Variable(
        "m-1", "Planck-mean absorption coefficient (optically thin limit)", comment=_LINEAR_MEAN
    ),
    "path_mean_absorption": Variable("m-1", "path-mean absorption coefficient, -ln(1 - emissivity)/length"),
    "mean_temperature": Variable("K", "fourth-power mean temperature over the length"),
    "path_length": Variable("m", "length of the path"),
}
FLAGS = {
    "temperature_outside_range": 1,
    "pressure_outside_range": 2,
    "band_outside_range": 4,
    "loading_not_measured": 8,
    "temperature_not_measured": 16,
}


def flag_words(flags: int) -> str:
    return " ".join(name for name, bit in FLAGS.items() if flags & bit)


def heading(name: str) -> str:
    """That of a variable's column in a table."""
    return name if VARIABLES[name].units == "1" else f"{name} ({VARIABLES[name].units})"


def describe(paths: Paths, bands: Bands, threads: int = 1) -> dict[str, Array]:
    """Solve the paths for each of VARIABLES. Spectra are on `bands.inside`."""
    spectrum = solve(paths, bands, threads=threads)
    wall = np.where(np.greater(paths.wall_temperature, 0), total_intensity(paths.wall_temperature), np.nan)
    return {
        "spectral_intensity": 100 * spectrum.intensity[..., bands.inside],
        "transmittance": spectrum.transmittance[..., bands.inside],
        "total_intensity": spectrum.total_intensity,
        "band_intensity": spectrum.band_intensity,
        "total_transmittance": np.minimum(spectrum.transmitted / wall, 1.0),
        **gray_equivalents(paths, spectrum, bands)._asdict(),
    }
