"""Everything that is reported of a path, by name and in the units of the report."""

from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.gas.bands import Bands
from flamrad.physics.gas.equivalents import gray_equivalents
from flamrad.physics.gas.paths import Paths
from flamrad.physics.gas.transfer import Spectrum, solve
from flamrad.physics.radiation.fluctuations import gaussian_states
from flamrad.physics.radiation.planck import total_intensity


class PathResult(NamedTuple):
    units: str
    long_name: str
    spectral: bool = False
    comment: str = ""


_LINEAR_MEAN = (
    "Refers to the fourth-power mean temperature. RADCAL's output of this name uses the linear mean, "
    "and can differ severalfold on a peaked flame."
)


VARIABLES = {
    "spectral_intensity": PathResult("W m-2 sr-1 cm", "intensity per unit wavenumber (per cm-1)", True),
    "transmittance": PathResult("1", "spectral transmittance of the whole path", True),
    "total_intensity": PathResult("W m-2 sr-1", "intensity with the wall and soot beyond the band"),
    "band_intensity": PathResult("W m-2 sr-1", "intensity between the limits of the band"),
    "total_transmittance": PathResult(
        "1",
        "share of the far wall's radiation that arrives",
        comment="Over the whole spectrum. RADCAL's transmissivity covers only the band.",
    ),
    "emissivity": PathResult(
        "1", "emission of the path over a blackbody's at the mean temperature", comment=_LINEAR_MEAN
    ),
    "planck_mean_absorption": PathResult(
        "m-1", "Planck-mean absorption coefficient (optically thin limit)", comment=_LINEAR_MEAN
    ),
    "path_mean_absorption": PathResult("m-1", "path-mean absorption coefficient, -ln(1 - emissivity)/length"),
    "mean_temperature": PathResult(
        "K", "fourth-power mean temperature over the length, and over any fluctuations"
    ),
    "path_length": PathResult("m", "length of the path"),
}
# Of particles that scatter: Planck means at the mean temperature, for the mean loading over the length.
SCATTERING = {
    "particle_absorption": PathResult("m-1", "Planck-mean absorption coefficient of the particles"),
    "particle_scattering": PathResult("m-1", "Planck-mean scattering coefficient of the particles"),
    "particle_asymmetry": PathResult("1", "mean cosine of the angle through which the particles scatter"),
}
FLAGS = {
    "temperature_outside_range": 1,
    "pressure_outside_range": 2,
    "band_outside_range": 4,
    "loading_not_measured": 8,
    "temperature_not_measured": 16,
    "scattering_left_out": 32,
    "beyond_optical_constants": 64,
}


def flag_words(flags: int) -> str:
    return " ".join(name for name, bit in FLAGS.items() if flags & bit)


def heading(name: str) -> str:
    """That of a variable's column in a table."""
    units = (VARIABLES | SCATTERING)[name].units
    return name if units == "1" else f"{name} ({units})"


def _time_mean(paths: Paths, rms: Array, bands: Bands, threads: int) -> tuple[Spectrum, Paths]:
    """The mean spectrum, and paths that hold each state's segments, shortened in proportion to its chance.

    Mole and volume fractions stay as they are, so a gas thins as it warms and the particles do not.
    """
    shape = np.broadcast_shapes(paths.shape, rms.shape)
    states, chances = gaussian_states(np.broadcast_to(paths.temperature, shape), np.broadcast_to(rms, shape))
    sums = {field.name: np.zeros(()) for field in fields(Spectrum)}
    for temperature, chance in zip(np.moveaxis(states, -2, 0), chances, strict=True):
        spectrum = solve(replace(paths, temperature=temperature), bands, threads=threads)
        sums = {name: total + chance * getattr(spectrum, name) for name, total in sums.items()}

    def in_turn(values: Real) -> Array:
        return np.tile(np.broadcast_to(values, shape), chances.size)

    particles = paths.particles
    if particles is not None:
        particles = np.concatenate(
            [np.broadcast_to(particles, (*shape, particles.shape[-1]))] * chances.size, -2
        )
    every_state = replace(
        paths,
        length=in_turn(paths.length) * chances.repeat(shape[-1]),
        temperature=states.reshape(*shape[:-1], -1),
        pressure=in_turn(paths.pressure),
        fractions={name: in_turn(values) for name, values in paths.fractions.items()},
        soot=in_turn(paths.soot),
        particles=particles,
    )
    return Spectrum(**sums | {"wavenumber": bands.wavenumber}), every_state


def describe(paths: Paths, bands: Bands, threads: int = 1, rms: Array | None = None) -> dict[str, Array]:
    """Solve the paths for each of VARIABLES. Spectra are on `bands.inside`.

    With `rms`, that of each segment's temperature, all are means over time.
    """
    if rms is None:
        spectrum = solve(paths, bands, threads=threads)
    else:
        spectrum, paths = _time_mean(paths, rms, bands, threads)
    wall = np.where(np.greater(paths.wall_temperature, 0), total_intensity(paths.wall_temperature), np.nan)
    return {
        "spectral_intensity": 100 * spectrum.intensity[..., bands.inside],
        "transmittance": spectrum.transmittance[..., bands.inside],
        "total_intensity": spectrum.total_intensity,
        "band_intensity": spectrum.band_intensity,
        "total_transmittance": np.minimum(spectrum.transmitted / wall, 1.0),
        **gray_equivalents(paths, spectrum, bands)._asdict(),
    }
