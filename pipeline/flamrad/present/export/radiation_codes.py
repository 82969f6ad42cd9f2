"""A file for each measurement, for other radiation codes: RADCAL's input and RADIS's spectrum."""

import json
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from flamrad.dataset.access import texts, values
from flamrad.dataset.flags import Flag, names_in
from flamrad.errors import InputError, located
from flamrad.formats.output_kinds import signature
from flamrad.formats.radcal import radcal_text
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import SPECIES, Paths
from flamrad.physics.gas.bands import WAVENUMBER
from flamrad.present.export.origin import constant_of_each_measurement, origin_fields, origin_sentences
from flamrad.run.keys.fields import DEVICE_NAME
from flamrad.signals.sampling import bridge


def file_stems(names: Iterable[str]) -> list[str]:
    """Names that every file system accepts, and tells apart."""
    stems: dict[str, str] = {}
    for name in names:
        plain = re.sub(r"[^\w.+=,-]+|^[.=+-]|\.$", "_", unicodedata.normalize("NFC", name)[:50])
        stem = plain = f"_{plain}" if DEVICE_NAME.fullmatch(plain) else plain
        copy = 1
        while stem.casefold() in stems:
            copy += 1
            stem = f"{plain}~{copy}"
        stems[stem.casefold()] = stem
    return list(stems.values())


def _path(ds: xr.Dataset, index: int) -> Paths | None:
    """The traverse as the reduction's own prediction takes it, or None if it has no species."""
    if "segment_length" not in ds:
        return None
    points = np.flatnonzero(values(ds, "segment_length", index) > 0)
    depth = (
        "point_depth" if "point_depth" in ds else "point_position"
    )  # older traverses all start at the window
    points = points[np.argsort(values(ds, depth, index, points), kind="stable")]
    columns = {gas: f"mole_fraction_{gas}" for gas in (*SPECIES, "o2")} | {"soot": "point_soot"}
    profiles = {key: values(ds, name, index, points) for key, name in columns.items() if name in ds}
    profiles = {key: profile for key, profile in profiles.items() if np.isfinite(profile).any()}
    if not profiles.keys() & set(SPECIES):
        return None
    soot = profiles.pop("soot", 0.0)
    length, temperature = (values(ds, name, index, points) for name in ("segment_length", "gas_temperature"))
    wall = np.nan_to_num(values(ds, "far_wall_temperature", index))
    return Paths(length, temperature, values(ds, "pressure", index), profiles, soot, wall)


def _radcal_comment(ds: xr.Dataset, file: str) -> str:
    """RADCAL searches every line for its groups, comments included, so none may hold & or $."""
    sentences = (sentence.replace("±", "+/-") for sentence in origin_sentences(ds, file))
    plain = (re.sub(r"[^ -~]|[&$]", "?", sentence) for sentence in (f"{signature('export')}.", *sentences))
    return "".join(f"! {line}\n" for sentence in plain for line in textwrap.wrap(sentence, 100))


def radcal_inputs(ds: xr.Dataset, file: str) -> dict[str, str]:
    """The text of each RADCAL.IN, by file stem. It covers the measurement's band, within 50–10,000 cm⁻¹."""
    names, inputs = texts(ds, "measurement"), {}
    (least, most), comment = WAVENUMBER[[0, -1]], _radcal_comment(ds, file)
    for index, (name, stem) in enumerate(zip(names, file_stems(names), strict=True)):
        if path := _path(ds, index):
            lower = np.fmax(1 / values(ds, "band_upper", index), least)
            upper = np.fmin(1 / values(ds, "band_lower", index), most)
            limits = (lower, upper) if lower < upper else (least, most)
            with located(None, f'measurement "{name}"'):
                inputs[stem] = comment + radcal_text(path, f"{ds.attrs['title']}: {name}", stem, *limits)
    if not inputs:
        raise InputError("no traverse has species, which RADCAL needs. Add co2 and h2o, and reduce again.")
    return inputs


def radis_text(
    name: str,
    wavelength: Array,
    intensity: Array,
    state: tuple[float, float, float],
    about: Mapping[str, Any],
) -> str:
    """A .spec file from a spectrum in SI. `state` is the temperature, length and pressure, or NaN."""
    # W/m²/sr/m to RADIS's own mW/cm²/sr/nm
    arrays = {"wavespace": wavelength * 1e9, "radiance": intensity * 1e-10}
    numbers = {
        "Tgas": (state[0], "K"),
        "path_length": (state[1] * 100, "cm"),
        "pressure": (state[2] / 1e5, "bar"),
    }
    numbers = {key: pair for key, pair in numbers.items() if np.isfinite(pair[0])}
    document = {
        "_q": {
            key: {"__ndarray__": data.tolist(), "dtype": "float64", "shape": [data.size]}
            for key, data in arrays.items()
        },
        "units": {"radiance": "mW/cm2/sr/nm"},
        "conditions": {key: number for key, (number, _) in numbers.items()} | {"waveunit": "nm_vac", **about},
        "cond_units": {key: unit for key, (_, unit) in numbers.items()},
        "name": name,
    }
    return json.dumps(document, allow_nan=False)


def _radis_spectrum(ds: xr.Dataset, index: int, name: str, origin: Mapping[str, str]) -> str:
    grid, intensity = values(ds, "wavelength"), values(ds, "spectral_intensity", index)
    known = np.flatnonzero(np.isfinite(intensity))
    span = slice(known[0], known[-1] + 1)
    temperature, length, pressure = (
        float(values(ds, key, index)) for key in ("mean_temperature", "path_length", "pressure")
    )
    about = {
        "run": ds.attrs["title"],
        "description": ds.attrs.get("comment", ""),
        "flags": " ".join(names_in(int(values(ds, "flags", index)), Flag)),
        "bridged_points": int(np.isnan(intensity[span]).sum()),
        **origin,
    }
    # A gap would make RADIS's integrals NaN.
    return radis_text(name, grid[span], bridge(grid, intensity)[span], (temperature, length, pressure), about)


def radis_spectra(ds: xr.Dataset, file: str) -> dict[str, str]:
    """The text of each .spec file, by file stem."""
    names, origin, constants = (
        texts(ds, "measurement"),
        origin_fields(ds, file),
        constant_of_each_measurement(ds),
    )
    spectra = {
        stem: _radis_spectrum(ds, index, name, origin | {"fitted_constant": constants[name]})
        for index, (name, stem) in enumerate(zip(names, file_stems(names), strict=True))
        if np.isfinite(values(ds, "spectral_intensity", index)).sum() > 1
    }
    if not spectra:
        raise InputError("holds no spectrum. Export a run that has scans or a calibrated spectrum.")
    return spectra
