"""The output of `flamrad predict`, as tables and spectra."""

from itertools import pairwise

import numpy as np
import pandas as pd
import xarray as xr

from flamrad.dataset.schema import FORMAT_VERSION
from flamrad.errors import InputError
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.gas.path_results import SCATTERING, VARIABLES, flag_words, heading
from flamrad.physics.radiation.planck import band_intensity, planck_wavenumber, total_intensity
from flamrad.present.export.band_emittances import GRAY, LEAST_COVERAGE
from flamrad.present.export.radiation_codes import file_stems, radis_text

_TOTALS = [name for name, variable in VARIABLES.items() if not variable.spectral]
_SPECTRA = [name for name, variable in VARIABLES.items() if variable.spectral]


def is_prediction(ds: xr.Dataset) -> bool:
    return "path" in ds.dims and "band_parameters" in ds.attrs


def check_prediction(ds: xr.Dataset) -> None:
    if ds.attrs.get("format_version") != FORMAT_VERSION:
        raise InputError("is of a format that is newer than this flamrad. Upgrade it.")
    lost = [name for name in ("title", "history", "band_limits_per_cm") if name not in ds.attrs]
    if lost := lost + [name for name in ("path", "flags", *_TOTALS) if name not in ds.variables]:
        raise InputError(f"has lost {lost[0]} since flamrad wrote it. Predict it again.")


def path_names(ds: xr.Dataset) -> list[str]:
    return [str(name) for name in ds["path"].values]


def _has_spectra(ds: xr.Dataset) -> bool:
    return all(name in ds for name in _SPECTRA)


def _about(ds: xr.Dataset) -> dict[str, str]:
    """A file that names no model is from when the built-in parameters were RADCAL's."""
    older = {"built-in": "radcal"}.get(ds.attrs["band_parameters"], ds.attrs["band_parameters"])
    about = {"gas_model": ds.attrs.get("gas_model", older)}
    return about | {name: text for name, text in ds.attrs.items() if name.startswith("particles")}


def _flags(ds: xr.Dataset) -> list[str]:
    return [flag_words(flags) for flags in ds["flags"].values]


def prediction_tables(ds: xr.Dataset) -> dict[str, pd.DataFrame]:
    """Always both, so that a second export leaves no table of the first behind."""
    names = path_names(ds)
    totals = {heading(name): ds[name].values for name in (*_TOTALS, *SCATTERING) if name in ds}
    spectra = pd.DataFrame(columns=["path", "wavenumber (cm-1)", *map(heading, _SPECTRA)])
    if _has_spectra(ds):
        wavenumber = ds["wavenumber"].values
        columns = [np.repeat(names, wavenumber.size), np.tile(wavenumber, len(names))]
        columns += [ds[name].values.ravel() for name in _SPECTRA]
        spectra = pd.DataFrame(dict(zip(spectra.columns, columns, strict=True)))
        spectra = spectra.assign(
            **{key: text for key, text in _about(ds).items() if key == "particles_verdict"}
        )
    return {
        "totals": pd.DataFrame({"path": names, **totals, "flags": _flags(ds), **_about(ds)}),
        "spectra": spectra,
    }


def prediction_glossary(ds: xr.Dataset) -> dict[str, str]:
    meanings = {name: ". ".join(filter(None, (v.long_name, v.comment))) for name, v in VARIABLES.items()}
    return {"title": ds.attrs["title"], "history": ds.attrs["history"], **_about(ds), **meanings}


def _band(ds: xr.Dataset, lower: float, upper: float) -> dict[str, Array]:
    """Between two wavelengths. The transmittance is for a blackbody's light at the mean temperature."""
    grid, temperature = 100 * ds["wavenumber"].values, ds["mean_temperature"].values
    with np.errstate(divide="ignore"):
        first, last = np.clip(np.divide(1, [upper, lower]), grid[0], grid[-1])
    coverage = band_intensity(1 / last, 1 / first, temperature) / band_intensity(lower, upper, temperature)
    nodes = np.concatenate([[first], grid[(grid > first) & (grid < last)], [last]])
    intensity, transmittance = (
        np.array([np.interp(nodes, grid, row) for row in ds[name].values]) for name in _SPECTRA
    )
    weights = np.where(coverage[:, None] >= LEAST_COVERAGE, trapezoid_weights(nodes), np.nan)
    source = weights * planck_wavenumber(nodes, temperature[:, None])
    mean = np.sum(source * transmittance, axis=1) / np.sum(source, axis=1)
    return {
        "coverage": coverage.round(6),
        "intensity (W m-2 sr-1)": np.sum(weights * intensity, axis=1) / 100,
        "transmittance": mean,
        "absorption_coefficient (m-1)": np.log(1 / np.where(mean > 0, mean, np.nan))
        / ds["path_length"].values,
    }


def prediction_bands(ds: xr.Dataset, edges: Array) -> pd.DataFrame:
    """For each path, a row for each band, and then a gray row with its total and its path mean."""
    if edges.size and not _has_spectra(ds):
        raise InputError("holds no spectra to divide into bands. Predict it again without --no-spectra.")
    bands = [(str(number), *pair, _band(ds, *pair)) for number, pair in enumerate(pairwise(edges), 1)]
    gray = {
        "coverage": np.ones(ds.sizes["path"]),
        "intensity (W m-2 sr-1)": ds["total_intensity"].values,
        "transmittance": 1 - ds["emissivity"].values,
        "absorption_coefficient (m-1)": ds["path_mean_absorption"].values,
    }
    temperature = ds["mean_temperature"].values
    frames = [
        pd.DataFrame(
            {
                "path": path_names(ds),
                "band": band,
                "lower (um)": round(float(lower) * 1e6, 9),
                "upper (um)": round(float(upper) * 1e6, 9),
                "mean_temperature (K)": temperature,
                "path_length (m)": ds["path_length"].values,
                "band_fraction": band_intensity(lower, upper, temperature) / total_intensity(temperature),
                **found,
                "flags": _flags(ds),
                **_about(ds),
            }
        )
        for band, lower, upper, found in [*bands, (GRAY, 0.0, np.inf, gray)]
    ]
    return pd.concat(frames).sort_index(kind="stable")


def prediction_spectra(ds: xr.Dataset) -> dict[str, str]:
    """The text of each RADIS .spec file, by file stem."""
    if not _has_spectra(ds):
        raise InputError("holds no spectra. Predict it again without --no-spectra.")
    names, wavenumber, spectra = path_names(ds), 100 * ds["wavenumber"].values[::-1], {}
    for at, (name, stem, flags) in enumerate(zip(names, file_stems(names), _flags(ds), strict=True)):
        per_wavelength = ds["spectral_intensity"].values[at, ::-1] / 100 * wavenumber**2
        state = float(ds["mean_temperature"][at]), float(ds["path_length"][at]), np.nan
        spectra[stem] = radis_text(
            name, 1 / wavenumber, per_wavelength, state, {"flags": flags, **_about(ds)}
        )
    return spectra
