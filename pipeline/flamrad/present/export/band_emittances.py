"""Planck-weighted emittance and absorption coefficient, over the user's bands and gray."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from flamrad.dataset.access import texts, values
from flamrad.dataset.flags import Flag, names_in
from flamrad.errors import InputError
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.radiation.emittance import particle_emittance
from flamrad.physics.radiation.planck import band_intensity, planck, total_intensity
from flamrad.sightline.band import band_of
from flamrad.signals.sampling import bridge
from flamrad.units.kinds import WAVELENGTH, WAVENUMBER, convert, kind_of

LEAST_COVERAGE = 0.95  # of a band's blackbody radiation
GRAY = "gray"
_PARTS = ("total", "gas", "particles")
_EDGES = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:[\s,;]+(?:\d+\.?\d*|\.\d+)(?![\d.]*/))+)\s*(.*)")

Row = dict[str, Any]


def parse_edges(text: str) -> Array:
    """ "1.5, 2.5, 3 um" or "2000 2500 cm-1", as rising wavelengths."""
    match = _EDGES.fullmatch(text)
    if match is None:
        raise InputError(
            f'cannot read "{text}". Give two or more edges and one unit, as in "1.5, 2.5, 3 um".'
        )
    gaps = re.findall(r"[\s,;]+", match[1])
    if "," in gaps and len(set(gaps)) > 1:
        raise InputError(f'the commas in "{text}" are ambiguous. Use decimal points, and one separator.')
    kind = kind_of(match[2], (WAVELENGTH, WAVENUMBER))
    edges = convert(np.array(re.split(r"[\s,;]+", match[1]), float), match[2], kind)
    if abs(np.sign(np.diff(edges)).sum()) < edges.size - 1:
        raise InputError(f'the edges in "{text}" must all rise or all fall. Use decimal points.')
    with np.errstate(divide="ignore"):
        return np.sort(edges if kind == WAVELENGTH else 1 / edges)


def _gray(ds: xr.Dataset, index: int) -> Row:
    names = [f"{u}emittance_{part}" for part in _PARTS for u in ("", "u_")]
    return {"coverage": 1.0} | {name: values(ds, name, index) for name in names}


def _band(ds: xr.Dataset, index: int, lower: float, upper: float) -> Row:
    """Uncertainties add as if every wavelength erred alike, which can only overstate them."""
    grid, temperature = values(ds, "wavelength"), values(ds, "mean_temperature", index)

    def spectrum(name: str) -> Array:
        return values(ds, name, index) if name in ds else np.full(grid.size, np.nan)

    measured = np.isfinite(spectrum("spectral_emittance"))
    first, last = max(lower, grid[measured][0]), min(upper, grid[measured][-1])
    if first >= last:
        return {"coverage": 0.0}
    nodes = np.concatenate([[first], grid[(grid > first) & (grid < last)], [last]])
    weights = trapezoid_weights(nodes) * planck(nodes, temperature)
    reach = band_intensity(first, last, temperature) / band_intensity(lower, upper, temperature)

    def plain_mean(data: Array) -> float:
        return float(np.average(np.interp(nodes, grid, data), weights=weights))

    def coverage(data: Array) -> float:
        return float(reach) * plain_mean(np.isfinite(data).astype(float))

    def mean(data: Array) -> float:
        return plain_mean(bridge(grid, data)) if coverage(data) >= LEAST_COVERAGE else np.nan

    whole, gas = spectrum("spectral_emittance"), spectrum("spectral_emittance_gas")
    through = np.abs(1 - gas) * np.where(gas < 1, spectrum("u_spectral_emittance_particles"), 0)
    return {
        "coverage": coverage(whole),
        "emittance_total": mean(whole),
        "u_emittance_total": mean(spectrum("u_spectral_emittance")),
        "emittance_gas": mean(gas),
        "u_emittance_gas": mean(spectrum("u_spectral_emittance_gas")),
        "emittance_particles": float(particle_emittance(mean(whole), mean(gas))),
        "u_emittance_particles": mean(through) / (1 - mean(gas)) if mean(gas) < 1 else np.nan,
    }


def _with_coefficients(found: Row, length: float, u_length: float) -> Row:
    """κ = −ln(1 − ε)/L. An opaque layer has none."""
    row = {"coverage": round(found["coverage"], 6)}
    for part in _PARTS:
        emittance, u = (float(found.get(f"{mark}emittance_{part}", np.nan)) for mark in ("", "u_"))
        clear = 1 - emittance if emittance < 1 else np.nan
        coefficient = -np.log(clear) / length
        row |= {
            f"emittance_{part}": emittance,
            f"u_emittance_{part}": u,
            f"absorption_coefficient_{part} (m-1)": coefficient,
            f"u_absorption_coefficient_{part} (m-1)": np.hypot(u / clear, coefficient * u_length) / length,
        }
    return row


def _rows(ds: xr.Dataset, index: int, edges: Array) -> Iterator[Row]:
    name = texts(ds, "measurement")[index]
    temperature, length, u_length = (
        float(values(ds, key, index)) for key in ("mean_temperature", "path_length", "u_path_length")
    )
    bands = []
    if np.isfinite(values(ds, "spectral_emittance", index)).sum() > 1:
        bands = [(str(n), *pair, _band(ds, index, *pair)) for n, pair in enumerate(pairwise(edges), 1)]
    if np.isfinite(values(ds, "emittance_total", index)):
        bands.append((GRAY, *band_of(ds, index), _gray(ds, index)))
    for band, lower, upper, found in bands:
        yield {
            "measurement": name,
            "band": band,
            "lower (um)": round(float(lower) * 1e6, 9),
            "upper (um)": round(float(upper) * 1e6, 9),
            "mean_temperature (K)": temperature,
            "path_length (m)": length,
            "band_fraction": float(band_intensity(lower, upper, temperature) / total_intensity(temperature)),
            **_with_coefficients(found, length, u_length),
            "flags": " ".join(names_in(int(values(ds, "flags", index)), Flag)),
            **({"excluded": texts(ds, "excluded")[index]} if "excluded" in ds else {}),
        }


def band_table(ds: xr.Dataset, edges: Array) -> pd.DataFrame:
    """For each measurement, a row for each band if it has a spectrum, and then its gray row."""
    rows = [row for index in range(ds.sizes["measurement"]) for row in _rows(ds, index, edges)]
    if not rows:
        raise InputError("holds no emittance. A measurement needs both radiation and a temperature.")
    return pd.DataFrame(rows)


def band_notes(frame: pd.DataFrame, edges: Array) -> Iterator[str]:
    """Why cells are empty."""
    banded = frame[frame["band"] != GRAY]
    for (band, lower, upper), rows in banded.groupby(["band", "lower (um)", "upper (um)"], sort=False):
        if (short := rows["coverage"] < LEAST_COVERAGE).any():
            yield (
                f"Band {band}, {lower:g}–{upper:g} µm, is left empty in {short.sum()} of {len(rows)} rows: "
                f"the spectrum covers as little as {rows['coverage'].min():.0%} of its blackbody radiation. "
                "Move its edges."
            )
    if edges.size and (plain := frame.iloc[:, 0].nunique() - banded.iloc[:, 0].nunique()):
        yield f"Measurements with no spectrum have only a gray row: {plain} of {frame.iloc[:, 0].nunique()}."
    if not edges.size:
        yield 'These are gray values only. For bands, add --edges "1.5, 2.5, 3.1 um".'
    if frame["path_length (m)"].isna().any():
        yield "Some absorption coefficients are empty. They need setup.path_length in the run file."
    if "emittance_total" in frame and (opaque := (frame["emittance_total"] >= 1).sum()):
        yield f"In {opaque} of {len(frame)} rows the emittance is 1 or more, which gives no coefficient."
