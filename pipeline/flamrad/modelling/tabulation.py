"""A uniform mixture of gases and gray particles, tabulated as a CFD or zone model takes it."""

import io
import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from flamrad.errors import InputError
from flamrad.modelling.inputs import cited
from flamrad.modelling.particles import Particles
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import ATMOSPHERE, SPECIES, Bands, Paths, solve
from flamrad.physics.gas.gray_gases import REFERENCE_TEMPERATURE, GrayGases, fit_gray_gases
from flamrad.physics.gas.paths import PRESSURE_RANGE, beyond
from flamrad.physics.radiation.planck import band_intensity, planck_wavenumber, total_intensity
from flamrad.version import __version__

AIM, MOST_ERROR = 0.015, 0.03  # of the sum of gray gases, relative to the narrow bands' emissivity
# In m. They part the bands of CO2 and H2O from the windows between them.
EDGES = 1e-6 * np.array([1.3, 1.55, 1.75, 2.1, 2.4, 3.2, 4.1, 5.0, 8.0, 12.5, 18.0])
_TEMPERATURE_STEP = 50.0  # K, at most, in the table of bands
_LENGTHS_PER_DECADE = 4

MEANINGS = {
    "volume_fraction": "(loading) volume of particles per volume of hot gas",
    "loading": "(loading) kg of particles per m3 of hot gas; NaN or null without a density",
    "particle_absorption": "(loading) 1/m, the same at all wavelengths and temperatures",
    "gray_absorption": "(loading, gray gas) 1/m, with the particles'; the first gas is otherwise clear",
    "gray_weights": "(gray gas, power) weight = sum of gray_weights * (T / reference_temperature)^power",
    "worst_error": "greatest relative error of that sum's emissivity against the narrow bands'",
    "temperature": "(temperature) K",
    "length": "(length) m",
    "band_edges": "(band + 1) um; the last is infinite, which JSON gives as null",
    "band_fraction": "(temperature, band) the band's share of a blackbody's emission",
    "band_absorption": "(loading, length, temperature, band) 1/m, -ln(transmittance, at least 1e-5) / length",
    "band_planck_mean": "(loading, temperature, band) 1/m, the limit of band_absorption for a thin path",
    "emissivity": "(loading, length, temperature) from the narrow bands",
}


@dataclass(frozen=True)
class Mixture:
    """What is to be tabulated, in SI. The ranges are a lowest and a highest value."""

    gases: dict[str, float]
    pressure: float
    particles: Particles | None
    volume_fractions: Array
    temperature_range: tuple[float, float]
    length_range: tuple[float, float]

    @property
    def particle_absorption(self) -> Array:
        return self.volume_fractions * (self.particles.constant if self.particles else 0.0)

    def layers(self, temperature: Array, length: Array, absorption: float = 0.0) -> Paths:
        """A uniform path for each (temperature, length)."""
        gases = {name: value for name, value in self.gases.items() if name in (*SPECIES, "o2")}
        particles = np.array(absorption) if absorption else None
        return Paths(length[:, None], temperature[:, None, None], self.pressure, gases, particles=particles)

    def emissivity(self, bands: Bands, temperature: Array, length: Array, absorption: float = 0.0) -> Array:
        emitted = solve(self.layers(temperature, length, absorption), bands).emitted
        return np.minimum(emitted / total_intensity(temperature)[:, None], 1)

    def grid(self, temperatures: int, lengths: int) -> tuple[Array, Array]:
        """The temperatures are closer towards the ends, where a polynomial would otherwise stray."""
        place = np.sin(np.linspace(0, np.pi / 2, temperatures)) ** 2
        return np.interp(place, [0, 1], self.temperature_range), np.geomspace(*self.length_range, lengths)


def _gray_gases(mixture: Mixture, bands: Bands) -> tuple[GrayGases, float]:
    """The gas's sum, and its worst error at any loading, on a finer grid than the one it was fitted on."""
    grid = mixture.grid(61, 49)
    gases = fit_gray_gases(*grid, mixture.emissivity(bands, *grid), AIM)
    finer, worst = mixture.grid(120, 60), 0.0
    for absorption in mixture.particle_absorption:
        wanted = mixture.emissivity(bands, *finer, absorption)
        error = np.abs(gases.emissivity(*finer, absorption) - wanted) / np.where(wanted > 0, wanted, 1.0)
        worst = max(worst, error.max())
    worst = np.ceil(1050 * worst) / 1000  # rounded up, with room for what lies between the grid's points
    if worst > MOST_ERROR:
        raise InputError(
            f"no sum of gray gases comes within {MOST_ERROR:.0%} over these ranges; the best misses by "
            f"{worst:.1%}. Split the range of temperature or length between two tables."
        )
    return gases, float(worst)


def _band_weights(bands: Bands, temperature: Array, edges: Array) -> tuple[Array, Array]:
    """Each band's share of σT⁴, and the weights of a Planck mean in it on (temperature, band, wavenumber).

    The weights add up to the part of the band that the model covers. In the rest, gases are clear.
    """
    shares = band_intensity(edges[:-1], edges[1:], temperature[:, None])
    weights = np.zeros((*shares.shape, bands.wavenumber.size))
    with np.errstate(divide="ignore"):
        limits = np.clip(1 / edges, bands.lower, bands.upper)
    for band, (upper, lower) in enumerate(pairwise(limits)):
        if lower < upper:
            part = bands.between(lower, upper)
            own = part.weights * planck_wavenumber(part.wavenumber, temperature[:, None])
            covered = np.minimum(band_intensity(1 / upper, 1 / lower, temperature) / shares[:, band], 1)
            weights[:, band, np.isin(bands.wavenumber, part.wavenumber)] = (
                own * (covered / own.sum(axis=1))[:, None]
            )
    return shares / total_intensity(temperature)[:, None], weights


def _band_table(mixture: Mixture, bands: Bands, edges: Array) -> dict[str, Array]:
    (coolest, hottest), (shortest, longest) = mixture.temperature_range, mixture.length_range
    temperature = np.linspace(
        coolest, hottest, int(np.ceil((hottest - coolest) / _TEMPERATURE_STEP - 1e-9)) + 1
    )
    length = np.geomspace(
        shortest, longest, int(np.ceil(_LENGTHS_PER_DECADE * np.log10(longest / shortest) - 1e-9)) + 1
    )
    edges = np.union1d(edges, [0, np.inf])
    shares, weights = _band_weights(bands, temperature, edges)

    def absorptance(lengths: Array) -> Array:
        """On (length, temperature, band); from the emission, which keeps its digits in a thin gas."""
        spectrum = solve(mixture.layers(temperature, lengths), bands)
        spectral = spectrum.intensity / planck_wavenumber(bands.wavenumber, temperature[:, None, None])
        return np.asarray(np.einsum("tlw,tbw->ltb", spectral, weights))

    # A band that lets through less than 1e-5 is opaque to any model, and is given that much.
    of_gas = -np.log1p(-np.minimum(absorptance(length), 1 - 1e-5)) / length[:, None, None]
    thin = 1e-8 * ATMOSPHERE / mixture.pressure  # m
    of_particles = mixture.particle_absorption[:, None, None]
    return {
        "temperature": temperature,
        "length": length,
        "band_edges": (1e6 * edges).round(9),
        "band_fraction": shares,
        "band_absorption": of_gas + of_particles[..., None],
        "band_planck_mean": absorptance(np.array([thin]))[0] / thin + of_particles,
        "emissivity": np.array(
            [mixture.emissivity(bands, temperature, length, each).T for each in mixture.particle_absorption]
        ),
    }


def _span(limits: tuple[float, float], unit: str) -> str:
    return f"{limits[0]:.4g} to {limits[1]:.4g} {unit}"


def _extrapolated(mixture: Mixture, bands: Bands) -> Iterator[str]:
    """What the table holds that the gas model or the measurements do not support."""
    wanted, particles = mixture.temperature_range, mixture.particles
    used = f"used from {_span(wanted, 'K')}"
    for name in (name for name in SPECIES if mixture.gases.get(name)):
        known = bands.gas(name).temperature[0], bands.gas(name).temperature[-1]
        if beyond(np.array(wanted), known).any():
            yield f"The band parameters of {name} hold from {_span(known, 'K')}, and are {used}."
    if beyond(mixture.pressure, PRESSURE_RANGE):
        yield f"The model holds from 0.5 to 6 atm, and is used at {mixture.pressure / ATMOSPHERE:.3g} atm."
    laden = mixture.volume_fractions[mixture.volume_fractions > 0]
    if particles is None or not laden.size:
        return
    yield "The particles are taken as gray over the whole spectrum, and as not scattering."
    if beyond(np.array(wanted), particles.temperature_range).any():
        yield f"K was measured from {_span(particles.temperature_range, 'K')}, and is {used}."
    thickness = laden.min() * mixture.length_range[0], laden.max() * mixture.length_range[1]
    if beyond(np.array(thickness), particles.thickness_range).any():
        yield (
            f"K was measured for volume fraction times length from {_span(particles.thickness_range, 'm')}, "
            f"and is used from {_span(thickness, 'm')}."
        )


def tabulate(mixture: Mixture, bands: Bands, edges: Array = EDGES) -> dict[str, Any]:
    """The file's entries: texts, numbers and arrays, as MEANINGS describes them."""
    particles = mixture.particles
    gases, worst = _gray_gases(mixture, bands)
    table = {
        "format_version": 1,
        "source": f"flamrad {__version__}",
        "gas_model": bands.name,
        "gas_model_uncertainty": bands.uncertainty,
        "gases": list(mixture.gases),
        "mole_fractions": list(mixture.gases.values()),
        "pressure": mixture.pressure,
        "particles": particles.description if particles else "none",
        "particles_source": cited(particles.file) if particles else "",
        "particles_uncertainty": particles.uncertainty / particles.constant if particles else np.nan,
        "temperature_range": mixture.temperature_range,
        "length_range": mixture.length_range,
        "worst_error": worst,
        "extrapolated": list(_extrapolated(mixture, bands)),
        "warnings": list(particles.notes) if particles else [],
        "meanings": [f"{name}: {meaning}" for name, meaning in MEANINGS.items()],
        "volume_fraction": mixture.volume_fractions,
        "loading": mixture.volume_fractions * (particles.density if particles else 0.0),
        "particle_absorption": mixture.particle_absorption,
        "reference_temperature": REFERENCE_TEMPERATURE,
        "gray_absorption": gases.absorption + mixture.particle_absorption[:, None],
        "gray_weights": gases.weights,
    }
    return table | _band_table(mixture, bands, edges)


def npz_bytes(table: dict[str, Any]) -> bytes:
    content = io.BytesIO()
    np.savez_compressed(content, **table)
    return content.getvalue()


def json_bytes(table: dict[str, Any]) -> bytes:
    """Strict JSON with an entry to a line, and null for what is not a finite number."""

    def plain(value: Any) -> Any:
        array = np.asarray(value)
        return (np.ma.masked_invalid(array) if array.dtype.kind == "f" else array).tolist()

    lines = (
        f"  {json.dumps(name)}: {json.dumps(plain(value), allow_nan=False)}" for name, value in table.items()
    )
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


WRITERS = {".npz": npz_bytes, ".json": json_bytes}
