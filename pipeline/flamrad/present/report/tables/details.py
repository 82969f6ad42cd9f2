"""The tables that follow the figures."""

import numpy as np
import xarray as xr

from flamrad.dataset.rounding import ABSENT
from flamrad.present.basis import line_of_sight_sentences
from flamrad.present.report.contents import known, luminous, numbers, words
from flamrad.present.report.markup import HtmlTable
from flamrad.present.report.tables.results import brightness, wall_matters, without_wall
from flamrad.present.report.tables.variable_columns import Column, favoured, joined, plain, ranges, uncertain
from flamrad.present.report.wording import band_name, rounded, signed_percent

_ONE_WAVELENGTH = 1.0011  # the ratio of the limits that stand for a single wavelength
_WORTH_A_LINE = 0.005  # relative change in the fourth power of the mean temperature


def fit_quality(ds: xr.Dataset) -> HtmlTable | None:
    columns = [
        ranges(ds, "v·S₀", "10⁻⁶ m", ("fit_thickness_min", "fit_thickness_max"), ".3g", 1e6),
        ranges(ds, "Temperature", "K", ("fit_temperature_min", "fit_temperature_max"), ".0f"),
        plain(ds, "Residual with K", "rms", "fit_rms", ".2g"),
        plain(ds, "Residual with k", "rms", "dispersion_rms", ".2g"),
        favoured(ds),
    ]
    remark = "K and k hold only within these ranges of v·S₀ and temperature."
    return joined(ds, "The two forms compared", columns, remark, dim="material")


def fitted_points(ds: xr.Dataset) -> HtmlTable | None:
    columns = [
        uncertain(ds, "v·S₀", "10⁻⁶ m", "absorption_thickness", 1e6),
        uncertain(ds, "Path's εp", "", "path_emittance_particles"),
        uncertain(ds, "Two-layer εp", "", "emittance_particles"),
        ("Excluded because", "", [reason or ABSENT for reason in words(ds, "excluded")]),
    ]
    return joined(ds, "The points", columns, only=known(ds, "absorption_thickness").tolist())


def _bands(ds: xr.Dataset) -> Column:
    heading, unit, cells = ranges(ds, "Band", "µm", ("band_lower", "band_upper"), ".4g")
    lower, upper = numbers(ds, "band_lower"), numbers(ds, "band_upper")
    single, middle = upper < _ONE_WAVELENGTH * lower, np.sqrt(lower * upper)
    return heading, unit, [f"{middle[i]:.4g}" if single[i] else cell for i, cell in enumerate(cells)]


def conditions(ds: xr.Dataset) -> HtmlTable | None:
    of_band = [
        _bands(ds),
        plain(ds, "Share of σT⁴", "in the band", "band_fraction", ".3g"),
        uncertain(ds, "πI/σT⁴", "", "emittance_unextrapolated"),
    ]
    columns = [
        *of_band * bool(known(ds, "band_lower").any()),  # a total pyrometer sees all wavelengths
        *[brightness(ds)] * bool(known(ds, "emittance_particles").any()),
        *[without_wall(ds)] * (not wall_matters(ds)),
    ]
    return joined(ds, "Further values", columns, only=known(ds, "total_intensity").tolist())


def _largest(ds: xr.Dataset, heading: str, name: str) -> Column:
    cells = []
    for correction, u in zip(np.nan_to_num(numbers(ds, name)), numbers(ds, f"u_{name}"), strict=True):
        at = np.abs(correction).argmax() if correction.any() else None
        cells.append(ABSENT if at is None else rounded(correction[at], u[at]))
    return heading, "K", cells


def corrections(ds: xr.Dataset) -> HtmlTable | None:
    columns = [
        _largest(ds, "For radiation", "radiation_correction"),
        _largest(ds, "For conduction", "conduction_correction"),
        _largest(ds, "To zero diameter", "zero_diameter_correction"),
        uncertain(ds, "Coating's emissivity", "", "coating_emissivity"),
    ]
    remark = "Each correction is given where it is largest. It is added to the reading."
    return joined(ds, "The thermocouple's corrections", columns, remark)


def uniformity(ds: xr.Dataset) -> HtmlTable | None:
    errors = [signed_percent(x) for x in numbers(ds, "uniform_error")]
    remark = (
        "This is how far the intensity would be off if the flame were one uniform layer at its mean "
        "temperature and composition. Without a gas analysis or a fitted continuum it is worked out for "
        "a gray medium, and gas bands may make the true error far larger."
    )
    column = "Error if taken as uniform", "of the intensity", errors
    return joined(ds, "How uniform the flame is", [column], remark)


def coverage(ds: xr.Dataset) -> HtmlTable | None:
    places = {"Beyond the ends": "traverse_end_error", "Between the points": "traverse_spacing_error"}
    columns = [
        (place, "", [signed_percent(x) if abs(x) > _WORTH_A_LINE else ABSENT for x in numbers(ds, name)])
        for place, name in places.items()
    ]
    remark = "The parts of the path that were not sampled could change σT⁴ by about this much."
    return joined(ds, "What the traverse may miss", columns, remark)


def continuum(ds: xr.Dataset) -> HtmlTable | None:
    columns = [
        uncertain(ds, "α at 1 µm", "1/m", "continuum_coefficient"),
        uncertain(ds, "β", "", "continuum_exponent"),
    ]
    remark = (
        "Between the gas bands, the particles' absorption coefficient is fitted as α/λ^β. "
        "β is near 0 for gray particles, and near 1 for soot."
    )
    return joined(ds, "Continuum", columns, remark)


def band_ratios(ds: xr.Dataset, particles: bool = False) -> HtmlTable | None:
    ratios, u = numbers(ds, "band_ratio"), numbers(ds, "u_band_ratio")
    columns = [uncertain(ds, "Whole band", "", "intensity_ratio")]
    for n, name in enumerate(words(ds, "gas_band")):
        gases, place, unit = band_name(name).rsplit(" ", 2)
        cells = [rounded(*pair) for pair in zip(ratios[:, n], u[:, n], strict=True)]
        columns.append((gases, f"{place} {unit}", cells))
    only = known(ds, "intensity_ratio") & (luminous(ds) == particles)
    remark = (
        "The prediction is for the gas alone, so the particles' radiation raises these ratios above 1."
        if particles
        else "These ratios should be near 1. Their ± leaves out the gas model's own error."
    )
    title = f"Measured intensity divided by predicted, {'with' if particles else 'without'} particles"
    return joined(ds, title, columns, remark, only=only.tolist())


def retrieval(ds: xr.Dataset) -> HtmlTable | None:
    columns = [
        uncertain(ds, "Thermocouple", "K", "mean_temperature"),
        uncertain(ds, "Retrieved", "K", "retrieved_temperature"),
        *(uncertain(ds, band_name(g.upper()), "%", f"retrieved_{g}", 100) for g in ("co2", "h2o", "co")),
        uncertain(ds, "α at 1 µm", "1/m", "retrieved_coefficient"),
        uncertain(ds, "β", "", "retrieved_exponent"),
    ]
    remark = (
        "These are the mean values that best fit the spectrum. The retrieved temperature is a check on the "
        "thermocouple and its correction."
    )
    remark = " ".join([remark, *line_of_sight_sentences(ds)])
    return joined(ds, "Retrieval", columns, remark, only=known(ds, "retrieved_temperature").tolist())
