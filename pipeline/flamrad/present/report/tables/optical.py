"""The tables of what the flame's own light says, and of how it was read."""

import numpy as np
import xarray as xr

from flamrad.dataset.rounding import ABSENT
from flamrad.present.basis import line_of_sight_sentences
from flamrad.present.report.contents import known, numbers, words
from flamrad.present.report.markup import HtmlTable, Row
from flamrad.present.report.tables.results import only_optical, position
from flamrad.present.report.tables.variable_columns import Column, joined, plain, uncertain
from flamrad.present.report.wording import signed_percent


def _percent(ds: xr.Dataset, heading: str, unit: str, name: str) -> Column:
    return heading, unit, [f"{100 * x:.2f} %" if x >= 5e-5 else ABSENT for x in numbers(ds, name)]


def _law(exponent: float) -> str:
    if not np.isfinite(exponent):
        return ABSENT
    return {"0": "gray", "1": "as 1/λ"}.get(f"{exponent + 0.0:.2g}", f"as 1/λ^{exponent:.2g}")


def temperatures(ds: xr.Dataset, leading: bool) -> HtmlTable | None:
    """These lead the page of a run that has no εp. Otherwise they are a check, and follow the spectra."""
    if leading == known(ds, "emittance_particles").any():
        return None
    columns = [
        *[position(ds)] * only_optical(ds),
        uncertain(ds, "Particles' temperature", "K", "particle_temperature"),
        ("Absorption", "as taken", [_law(exponent) for exponent in numbers(ds, "particle_exponent")]),
        plain(ds, "Expected", "K, from the gas", "expected_particle_temperature", ".0f"),
        uncertain(ds, "Colour temperature", "K", "colour_temperature"),
        uncertain(ds, "Soot volume fraction", "ppm", "soot_volume_fraction", 1e6),
    ]
    remark = (
        "The colour temperature is that of a gray body whose spectrum has the same shape. For soot it is too "
        "high, because soot absorbs more at short wavelengths."
    )
    if known(ds, "particle_temperature").any():
        remark += " The particles' temperature allows for how their material absorbs."
    title = "Temperatures from the spectrum's shape"
    remarks = [remark] * bool(known(ds, "colour_temperature").any()) + line_of_sight_sentences(ds)
    return joined(ds, title, columns, " ".join(remarks), longest=30)


def schmidt(ds: xr.Dataset) -> HtmlTable | None:
    columns = [
        uncertain(ds, "Absorptance", "", "absorptance"),
        uncertain(ds, "Emission temperature", "K, over the band", "emission_temperature"),
        plain(ds, "Emission temperature", "K, by wavelength", "weighted_emission_temperature", ".0f"),
    ]
    remark = (
        "These come from the flame with and without a source behind it. Over a band, the temperature holds "
        "only for a gray flame."
    )
    if known(ds, "weighted_emission_temperature").any():
        remark += " For any other, use the one found by wavelength."
    return joined(
        ds, "Schmidt's method", columns, " ".join([remark, *line_of_sight_sentences(ds)]), longest=30
    )


def readings(ds: xr.Dataset) -> HtmlTable | None:
    columns = [
        plain(ds, "Readings averaged", "", "reading_count", ".0f"),
        ("Drift", "over the time averaged", [signed_percent(x) for x in numbers(ds, "reading_drift")]),
        uncertain(ds, "Air's transmittance", "corrected for", "air_factor"),
    ]
    return joined(ds, "The pyrometer's or radiometer's readings", columns)


def steadiness(ds: xr.Dataset) -> HtmlTable | None:
    columns = [
        _percent(ds, "Flicker", "rms", "flicker"),
        _percent(ds, "Scatter between scans", "", "scan_repeatability"),
        ("Last scan against first", "", [signed_percent(-x) for x in numbers(ds, "scan_fall")]),
        _percent(ds, "± from flicker", "of the intensity", "flicker_error"),
        _percent(ds, "± from fouling", "of the intensity", "fouling_error"),
    ]
    return joined(ds, "How steady the signal was", columns)


def overlaps(ds: xr.Dataset) -> HtmlTable | None:
    """A row for each joint between scans of different ranges."""
    names, files = words(ds, "scan_measurement"), words(ds, "scan_file")
    lower, upper, step = (numbers(ds, f"overlap_{part}") for part in ("lower", "upper", "step"))
    rows = [
        Row([names[i], files[i], f"{lower[i]:.3g} to {upper[i]:.3g}", signed_percent(step[i])])
        for i in np.flatnonzero(np.isfinite(step))
    ]
    headings = [("Measurement", ""), ("Scan", ""), ("Overlap", "µm"), ("Step", "")]
    remark = (
        "The step is how much brighter the scan reads than the range that it overlaps. It should be near 0."
    )
    return HtmlTable("Where scans of different ranges are joined", headings, rows, remark) if rows else None
