"""The particles of a reduced run, under one of the three laws that it measures."""

import math
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from flamrad.clouds import Cloud
from flamrad.dataset.rounding import with_uncertainty
from flamrad.errors import InputError, located, suggest
from flamrad.material import DISPERSION, TWO_LAYER, MeasuredConstant, load_material, measured_constants
from flamrad.modelling.particles import MeasuredOrigin, ParticleModel, range_warnings
from flamrad.numerics.arrays import Array
from flamrad.units.kinds import quantity

if TYPE_CHECKING:
    import xarray as xr

_LAWS = {"gray": "gray", "dispersive": "dispersion"}  # the law of each form that a fit may favour
_SHAPES = {"gray": "is the same at all wavelengths", "dispersion": "falls with wavelength"}
_SPECTRA = {
    "gray": "The particles are taken as gray: K is a mean over the measured paths and holds no spectrum.",
    "dispersion": "The 1/λ spectrum is assumed, not measured. k comes from the two-layer relation.",
    "power": "α/λ^β was measured between the gas bands, and is carried over the whole spectrum.",
}
_CONTINUUM = ("continuum_coefficient", "continuum_exponent", "volume_fraction")


def _source(record: MeasuredConstant, file: Path) -> str:
    run = f'the run "{record.run}" in ' if record.run else ""
    return f"from {run}{file.name.encode(errors='replace').decode()}"


def _ends(values: Array) -> tuple[float, float]:
    return float(np.fmin.reduce(values)), float(np.fmax.reduce(values))


def _by_constant(file: Path, name: str | None, law: str) -> ParticleModel:
    with range_warnings() as cautions:
        material = load_material(file, name)
    record = material.measured(None if law == "gray" else DISPERSION)
    if record.verdict in ("good", "check", "repeat"):
        cautions.clear()  # of the fit's flags: the record holds those that matter
    if not record.value > 0:
        raise InputError(f"there is no k to use. {record.statement}. Leave out --law.", file)
    if record.form == TWO_LAYER:
        cautions.append(
            f'"{material.name}" has no K along the path, so its two-layer K is used. That is right only if '
            "the measured flame was uniform and its far wall cold. Reduce the run again to get the path's K; "
            "if it still has none, its report says why."
        )
    notes = [_SPECTRA[law]]
    if (favoured := _LAWS.get(material.favoured_form)) is None:
        notes.append("The measurements cannot tell --law gray from --law dispersion.")
    elif favoured != law:
        cautions.append(
            f'The measurements of "{material.name}" favour an absorption that {_SHAPES[favoured]}. The law '
            f"that is used here holds only near the measured temperatures: give --law {favoured}."
        )
    if np.isnan(material.temperature_range.magnitude).any():
        notes.append("The temperatures at which it was measured are not known.")
    ranges = _ends(material.thickness_range.m_as("m")), _ends(material.temperature_range.m_as("K"))
    return ParticleModel(
        f"{record.statement}, {_source(record, file)}",
        partial(Cloud.gray, quantity(record.value, "1/m"))
        if law == "gray"
        else partial(Cloud.sato_kunitomo, record.value),
        file,
        float(material.density.m_as("kg/m^3")),
        gray=law == "gray",
        relative_uncertainty=record.u / record.value,
        measured=MeasuredOrigin(record, *ranges, material.scattering_shift),
        notes=tuple(notes),
        cautions=tuple(cautions),
    )


def _mean(values: Array, errors: Array, weights: Array) -> tuple[float, float]:
    """With its ±. Flames share their calibration and thermocouple, so their errors do not average out."""
    mean = weights @ values
    scatter = weights @ (values - mean) ** 2 / max(values.size - 1, 1)
    return float(mean), float(np.sqrt((weights @ errors) ** 2 + scatter))


def _flames(ds: "xr.Dataset", name: str | None) -> tuple[str, "xr.Dataset"]:
    """The material's name, and those of its measurements that have both a continuum and a loading."""
    usable = np.zeros(ds.sizes.get("measurement", 0), bool)
    if all(key in ds for key in (*_CONTINUUM, "particle_material")):
        coefficient, exponent, amount = (ds[key].values for key in _CONTINUUM)
        usable = (
            (coefficient > 0) & np.isfinite(exponent) & (amount > 0) & (ds["particle_material"].values != "")
        )
        usable &= ds["excluded"].values == "" if "excluded" in ds else True
    if not usable.any():
        raise InputError(
            "no flame here has both a loading and a spectrum to which α/λ^β was fitted. Leave out --law."
        )
    carried = ds["particle_material"].values
    names = list(dict.fromkeys(map(str, carried[usable])))
    if name is None and len(names) > 1:
        raise InputError(f"there are several materials; name one of them: {', '.join(names)}.")
    if name is not None and name not in names:
        raise InputError(f'there is no α/λ^β for a material "{name}". {suggest(name, names)}')
    name = name or names[0]
    return name, ds.isel(measurement=usable & (carried == name))


def _by_continuum(file: Path, name: str | None) -> ParticleModel:
    """The mean of the flames' straight lines of ln(absorption/v) against ln λ."""
    from flamrad.dataset.opening_outputs import open_output

    if file.suffix.lower() == ".json":
        raise InputError("a JSON export holds no α/λ^β. Give the reduced .nc file.", file)
    ds = open_output(file)
    with located(file):
        name, flames = _flames(ds, name)

    def column(key: str) -> Array:
        return np.asarray(
            flames[key].values if key in flames else np.full(flames.sizes["measurement"], np.nan)
        )

    alpha, beta, amount = map(column, _CONTINUUM)
    u_alpha, u_beta, u_amount = (column(f"u_{key}") for key in _CONTINUUM)
    weights = u_beta**-2 if (u_beta > 0).all() else np.ones(beta.size)
    weights = weights / weights.sum()
    logarithm, relative = _mean(np.log(alpha / amount), np.hypot(u_alpha / alpha, u_amount / amount), weights)
    exponent, u_exponent = _mean(beta, u_beta, weights)
    coefficient = math.exp(logarithm)
    own = ds.sel(material=name)
    record = next(record for record in measured_constants(ds, file.name) if record.material == name)
    ranges = _ends(amount * column("path_length")), _ends(column("mean_temperature"))
    return ParticleModel(
        f"{name}: α/v = {with_uncertainty(coefficient, relative * coefficient)} 1/m and β = "
        f"{with_uncertainty(exponent, u_exponent)} (absorbing α/λ^β, with λ in µm; {beta.size} "
        f"flame{'s' * (beta.size > 1)}), {_source(record, file)}",
        partial(Cloud.power_law, quantity(coefficient, "1/m"), exponent),
        file,
        float(own.get("material_density", math.nan)),
        relative_uncertainty=relative,
        measured=MeasuredOrigin(record, *ranges, float(own.get("scattering_shift", math.nan))),
        notes=(_SPECTRA["power"],),
    )


def measured_particles(file: Path, name: str | None, law: str) -> ParticleModel:
    """`law` is "gray" for K, "dispersion" for k/λ, or "power" for the continuum's α/λ^β."""
    return _by_continuum(file, name) if law == "power" else _by_constant(file, name, law)
