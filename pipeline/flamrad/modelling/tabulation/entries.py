"""The table as named arrays, in a .npz or .json file."""

import io
import json
from typing import Any

import numpy as np

from flamrad.modelling.tabulation.band_means import band_entries
from flamrad.modelling.tabulation.mixture import FittedSum, Mixture, Tabulated, fitted_sum
from flamrad.numerics.arrays import Array
from flamrad.physics.gray_gases.envelope import ABSORBERS, CO2, H2O, Cells
from flamrad.physics.gray_gases.minimax import Progress
from flamrad.physics.gray_gases.weighted_sum import REFERENCE_TEMPERATURE, WeightedSum
from flamrad.version import __version__

MEANINGS = {
    "mole_fractions": "(gas) halfway along mole_fraction_ranges; band_* and emissivity hold for these alone, "
    "and without soot",
    "mole_fraction_ranges": "(gas, 2) the lowest and highest for which the gray gases hold",
    "soot_range": "(2) the same for soot's volume fraction",
    "worst_error": "greatest relative error of the gray gases' emissivity against the narrow bands'",
    "nonuniform_error": "the same for the wall flux of peaked slabs, relative to the flux that a slab emits",
    "volume_fraction": "(loading) volume of particles per volume of hot gas",
    "loading": "(loading) kg of particles per m3 of hot gas; NaN or null without a density",
    "particle_absorption": "(loading) 1/m, the same at all wavelengths and temperatures; NaN or null unless "
    "the particles are gray",
    "particle_planck_mean": "(loading, temperature) 1/m, the Planck mean of the particles' absorption",
    "particle_scattering": "(loading, temperature) 1/m, the Planck mean of their scattering coefficient",
    "particle_asymmetry": "(temperature) the mean cosine of the angle by which they scatter",
    "gray_absorption": "(loading, gray gas) 1/m, with the particles'; the first gas is otherwise clear",
    "gray_weights": "(gray gas, power) weight = sum of gray_weights * (T / reference_temperature)^power",
    "coordinate_axes": "(coordinate, 3) lowest, highest and offset of T in K, co2 and h2o. With the value "
    "held between the first two, coordinate = 2 ln((value + offset) / (lowest + offset)) / "
    "ln((highest + offset) / (lowest + offset)) - 1; it is 0 where they are equal",
    "absorbers": "(absorber) their amounts are mole fractions, 1 for other_gases, and volume fractions",
    "absorption_scale": "(absorber, gray gas) 1/m; absorption = sum over absorbers of amount * "
    "absorption_scale * exp(sum of absorption_terms * product of coordinate^absorption_powers)",
    "absorption_terms": "(absorber, term, gray gas)",
    "absorption_powers": "(term, coordinate)",
    "weight_terms": "(term, gray gas) weight = exp(sum of weight_terms * product of "
    "coordinate^weight_powers), over the sum of that for all gray gases",
    "weight_powers": "(term, coordinate)",
    "temperature": "(temperature) K",
    "length": "(length) m",
    "band_edges": "(band + 1) um; the last is infinite, which JSON gives as null",
    "band_fraction": "(temperature, band) the band's share of a blackbody's emission",
    "band_absorption": "(loading, length, temperature, band) 1/m, -ln(transmittance, at least 1e-5) / length",
    "band_planck_mean": "(loading, temperature, band) 1/m, the limit of band_absorption for a thin path",
    "band_scattering": "(loading, temperature, band) 1/m, the particles' Planck-mean scattering coefficient",
    "band_asymmetry": "(temperature, band) the mean cosine of the angle by which they scatter",
    "emissivity": "(loading, length, temperature) from the narrow bands, without scattering",
}


def _of_particles(mixture: Mixture) -> dict[str, Any]:
    particles, fractions = mixture.particles, mixture.volume_fractions
    gray = mixture.envelope.particle_spectrum[0] if mixture.envelope.gray_particles else np.nan
    entries: dict[str, Any] = {
        **(particles.attributes() if particles else {"particles": "none", "particles_source": ""}),
        "particles_uncertainty": particles.relative_uncertainty if particles else np.nan,
        "warnings": list(particles.warnings) if particles else [],
        "volume_fraction": fractions,
        "loading": fractions * (particles.density if particles else 0.0),
        "particle_absorption": fractions * gray,
    }
    if particles:
        means = particles.planck_means(mixture.temperatures)
        entries["particle_planck_mean"] = np.outer(fractions, means.absorption)
        if particles.scatters:
            entries["particle_scattering"] = np.outer(fractions, means.scattering)
            entries["particle_asymmetry"] = means.asymmetry
    return entries


def _of_gray_gases(mixture: Mixture, gases: WeightedSum) -> dict[str, Any]:
    envelope = mixture.envelope
    if gases.polynomials is not None:
        amounts = envelope.middle(mixture.volume_fractions)[None]
        cells = Cells(envelope.axes, np.full(amounts.shape[:2], envelope.temperature[0]), amounts)
        return {
            "reference_temperature": REFERENCE_TEMPERATURE,
            "gray_absorption": gases.at(cells).absorption[0],
            "gray_weights": gases.polynomials,
        }
    return {
        "coordinate_axes": [(axis.lowest, axis.highest, axis.offset) for axis in envelope.axes],
        "absorbers": ABSORBERS,
        "absorption_scale": gases.scale,
        "absorption_terms": gases.absorption_terms,
        "absorption_powers": gases.absorption_powers,
        "weight_terms": gases.weight_terms,
        "weight_powers": gases.weight_powers,
    }


def _entries(mixture: Mixture, fitted: FittedSum, edges: Array) -> dict[str, Any]:
    """Texts, numbers and arrays, as MEANINGS describes them."""
    middle = mixture.envelope.middle()
    fractions = mixture.envelope.other_gases | {"co2": middle[CO2], "h2o": middle[H2O]}
    head = {
        "format_version": 1,
        "source": f"flamrad {__version__}",
        "gas_model": mixture.bands.name,
        "gas_model_uncertainty": mixture.bands.uncertainty,
        "gases": list(mixture.gases),
        "mole_fractions": [fractions[name] for name in mixture.gases],
        "mole_fraction_ranges": list(mixture.gases.values()),
        "soot_range": (0.0, mixture.envelope.soot),
        "pressure": mixture.pressure,
        "temperature_range": mixture.temperature_range,
        "length_range": mixture.length_range,
        "worst_error": fitted.errors.emissivity,
        "nonuniform_error": fitted.errors.wall_flux,
        "extrapolated": list(mixture.extrapolated()),
    }
    table = (
        head | _of_particles(mixture) | _of_gray_gases(mixture, fitted.gases) | band_entries(mixture, edges)
    )
    return table | {"meanings": [f"{name}: {meaning}" for name, meaning in MEANINGS.items() if name in table]}


def _npz_bytes(table: dict[str, Any]) -> bytes:
    content = io.BytesIO()
    np.savez_compressed(content, **table)
    return content.getvalue()


def _json_bytes(table: dict[str, Any]) -> bytes:
    """Strict JSON with an entry to a line, and null for what is not a finite number."""

    def plain(value: Any) -> Any:
        array = np.asarray(value)
        return (np.ma.masked_invalid(array) if array.dtype.kind == "f" else array).tolist()

    lines = (
        f"  {json.dumps(name)}: {json.dumps(plain(value), allow_nan=False)}" for name, value in table.items()
    )
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def table_file(mixture: Mixture, edges: Array, suffix: str, progress: Progress) -> Tabulated:
    fitted = fitted_sum(mixture, progress)
    table = _entries(mixture, fitted, edges)
    loadings, lengths, temperatures, bands = table["band_absorption"].shape
    sizes = f"Bands: {bands}; temperatures: {temperatures}; lengths: {lengths}; loadings: {loadings}."
    if not mixture.fixed:
        middle = (
            f"{name} {value:.4g}" for name, value in zip(table["gases"], table["mole_fractions"], strict=True)
        )
        sizes += f" Unlike the gray gases, they hold only for {', '.join(middle)} and no soot."
    return Tabulated((_npz_bytes if suffix == ".npz" else _json_bytes)(table), [*fitted.lines, sizes])
