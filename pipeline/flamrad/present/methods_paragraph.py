"""A paragraph for a paper's methods. Each sentence is there only if the run did what it says."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from flamrad.dataset.access import texts, values
from flamrad.dataset.departures import departure_lines
from flamrad.dataset.severity import NOTE
from flamrad.dataset.verdict import (
    GOOD,
    assumed_uncertainties,
    inputs_without_uncertainty,
    listed,
    suspects,
    verdict,
    warning_groups,
)
from flamrad.material import measured_constants
from flamrad.present.basis import bands_measured, correction_sizes, line_of_sight_sentences, span_of
from flamrad.present.constants import has_constant, points_fitted
from flamrad.present.report.wording import counted, typeset
from flamrad.present.verdict_text import limits_sentence

_MOST_VALUES = 3  # of a key that differs between the measurements
# By the words that cite them. A paragraph lists those that it cites.
_REFERENCES = {
    "Burns et al. 1993": "Burns et al. (1993), NIST Monograph 175.",
    "Churchill and Bernstein 1977": "Churchill and Bernstein (1977), J. Heat Transfer 99, 300.",
    "Collis and Williams 1959": "Collis and Williams (1959), J. Fluid Mech. 6, 357.",
    "Grosshandler 1977": "Grosshandler, W. L. (1977), The furnace combustion and radiation characteristics "
    "of methanol and a methanol/coal slurry. Lawrence Berkeley Laboratory, LBL-5947.",
    "Grosshandler, NIST TN 1402": "Grosshandler, W. L., RADCAL. NIST Technical Note 1402.",
    "Kramers 1946": "Kramers (1946), Physica 12, 61.",
    "Ranz and Marshall 1952": "Ranz and Marshall (1952), Chem. Eng. Prog. 48, 141.",
    "Rivière and Soufiani 2012": "Rivière and Soufiani (2012), Int. J. Heat Mass Transfer 55, 3349.",
    "Sato and Kunitomo 1965": "Sato, T. and Kunitomo, T. (1965), Radiation from fine particle clouds in "
    "high-temperature combustion gas. Mem. Fac. Eng. Kyoto Univ. 27, 75.",
    "Whitaker 1972": "Whitaker (1972), AIChE J. 18, 361.",
}
_CORRELATIONS = {
    "holman": "Holman's correlation for a cylinder (Grosshandler 1977)",
    "collis-williams": "the correlation for a cylinder of Collis and Williams 1959",
    "kramers": "the correlation for a cylinder of Kramers 1946",
    "churchill-bernstein": "the correlation for a cylinder of Churchill and Bernstein 1977",
    "ranz-marshall": "the correlation for a sphere of Ranz and Marshall 1952",
    "whitaker": "the correlation for a sphere of Whitaker 1972",
}
_GAS_MODELS = {
    "em2c-fit": "fitted to those of Rivière and Soufiani 2012",
    "radcal": "fitted to those of RADCAL (Grosshandler, NIST TN 1402)",
}
_INSTRUMENTS = {
    "scans": "a scanning spectrometer",
    "spectrum": "a spectrometer whose spectra were given as calibrated",
    "pyrometer": "a pyrometer",
    "intensity": "a radiometer",
    "emissive_power": "a radiometer",
}

_Keys = dict[str, Any]  # those of one measurement, with what it inherits


@dataclass(frozen=True)
class Methods:
    text: str
    references: list[str]


def _has(ds: xr.Dataset, name: str) -> bool:
    return name in ds and bool(np.isfinite(values(ds, name)).any())


def _stated(tables: Iterable[_Keys], path: str) -> list[str]:
    """The different values that these tables give a dotted key, as a paper would print them."""
    found = []
    for table in tables:
        value: Any = table
        for name in path.split("."):
            value = value.get(name) if isinstance(value, dict) else None
        if value is not None and not isinstance(value, dict | list):
            found.append(str(value).replace("degC", "°C").replace("+/-", "±").replace(" um", " µm"))
    return list(dict.fromkeys(found))


def _either(found: list[str]) -> str:
    more = [f"{len(found) - _MOST_VALUES} other values"] * (len(found) > _MOST_VALUES + 1)
    return listed([*found[: _MOST_VALUES if more else None], *more], "or")


def _details(tables: list[_Keys], paths: dict[str, str]) -> str:
    """ " (diameter 0.1 mm; emissivity 0.25)", of those keys that are stated."""
    parts = [f"{words} {_either(found)}" for path, words in paths.items() if (found := _stated(tables, path))]
    return f" ({'; '.join(parts)})" if parts else ""


def _radiation(ds: xr.Dataset, flames: list[_Keys]) -> Iterator[str]:
    read = [flame for flame in flames if any(flame.get(key) for key in _INSTRUMENTS)]
    if not read:
        return
    instruments = dict.fromkeys(words for key, words in _INSTRUMENTS.items() if any(f.get(key) for f in read))
    setup = _details(read, {"setup.path_length": "path length", "setup.pressure": "pressure"})
    yield f"Radiation was read in {counted(len(read), 'measurement')} with {listed([*instruments])}{setup}."
    if bands := bands_measured(ds):
        yield f"The totals cover {'these bands: ' * (';' in bands)}{bands}."


def _calibration(run: _Keys) -> Iterator[str]:
    calibrations = [run["calibration"], *run.get("other_calibrations", {}).values()]
    scales = [each.get("wavelength", {}) for each in calibrations]
    marks = ["the bands of a polystyrene film"] * any(scale.get("with_film") for scale in scales)
    if points := sum(len(scale.get("points", ())) for scale in scales):
        marks.append(counted(points, "known wavelength"))
    if marks:
        disperser = _details(calibrations, {"drum.prism": "prism of", "drum.grating": "grating of"})
        yield f"The wavelength scale{disperser} was calibrated against {listed(marks)}."
    blackbodies = [source for each in calibrations for source in each.get("blackbody", ())]
    details = _details(blackbodies, {"temperature": "at", "emissivity": "emissivity"})
    sources = [f"a blackbody{details}"] * bool(blackbodies)
    sources += ["a lamp with a table of its spectrum"] * any(each.get("lamp") for each in calibrations)
    if sources:
        yield f"The response was calibrated against {listed(sources)}."


def _temperatures(ds: xr.Dataset, flames: list[_Keys]) -> Iterator[str]:
    if traversed := [flame for flame in flames if flame.get("traverse")]:
        types = _stated(traversed, "thermocouple.type")
        probe = f" with a type {_either(types)} thermocouple (ITS-90; Burns et al. 1993)" * bool(types)
        means = _either(_stated(traversed, "setup.mean"))
        yield f"Temperatures were traversed along the line of sight{probe}, and their {means} mean was taken."
        probes = [flame["thermocouple"] for flame in traversed]
        if any(probe.get("corrected") for probe in probes):
            which = "They were" if all(probe.get("corrected") for probe in probes) else "Some were"
            yield f"{which} given as gas temperatures, and were not corrected further."
        yield from _heat_balance(ds, [f for f in traversed if not f["thermocouple"].get("corrected")])
    if typed := sum(bool(flame.get("temperature")) for flame in flames):
        yield f"For {counted(typed, 'measurement')} the mean temperature was given as one value."
    if "temperature_is_optical" in ds and (optical := int((values(ds, "temperature_is_optical") > 0).sum())):
        yield f"For {counted(optical, 'measurement')} the mean temperature was that of the particles' colour."
    elif _has(ds, "colour_temperature"):
        yield "Colour temperatures were fitted to the shape of the spectra."
    if _has(ds, "absorptance"):
        yield "Absorptances and emission temperatures came from a source behind the flame (Schmidt's method)."
    yield from line_of_sight_sentences(ds)


def _heat_balance(ds: xr.Dataset, flames: list[_Keys]) -> Iterator[str]:
    if balanced := [flame for flame in flames if not flame["thermocouple"].get("zero_diameter")]:
        keys = {
            "thermocouple.diameter": "diameter",
            "thermocouple.emissivity": "emissivity",
            "thermocouple.velocity": "gas velocity",
            "setup.wall_temperature": "walls at",
        }
        laws = [_CORRELATIONS.get(name, name) for name in _stated(balanced, "thermocouple.correlation")]
        yield (
            f"The readings were corrected by a heat balance of the junction{_details(balanced, keys)}, with "
            f"{listed(laws)}."
        )
    if _has(ds, "coating_emissivity"):
        yield "A coated wire's emissivity was found by comparing it with a bare one."


def _gas_model(ds: xr.Dataset) -> str:
    names = str(ds.attrs.get("gas_model", "")).split(", ")
    origins = listed([_GAS_MODELS.get(name, f"from {name}") for name in names if name])
    return "narrow bands (Grosshandler 1977)" + f", with parameters {origins}" * bool(origins)


def _particles(ds: xr.Dataset, flames: list[_Keys]) -> Iterator[str]:
    if _has(ds, "emittance_total") and flames:
        yield "The emittance εt is the intensity over a blackbody's at the mean temperature, in that band."
    if _has(ds, "emittance_particles") and flames:
        partners = set(_stated(flames, "gas_only"))
        origins = ["measured on the flame without particles"] * bool(partners - {"model"})
        origins += ["computed with the gas model"] * ("model" in partners)
        yield (
            f"The particles' emittance is εp = 1 − (1 − εt)/(1 − εg), with the gas's εg "
            f"{listed(origins, 'or')} (Sato and Kunitomo 1965)."
        )
    if own := _stated(flames, "particles.temperature"):
        given = [value.replace("colour", "the temperature of their colour") for value in own]
        yield f"The particles were not taken to be at the gas's temperature, but at {_either(given)}."
    if has_constant(ds, "absorption_constant"):
        yield (
            "The two-layer K was fitted to εp = 1 − exp(−K·v·S0), where v is the particles' volume fraction "
            "and S0 the cloud's breadth (Sato and Kunitomo 1965)."
        )
    if has_constant(ds, "path_absorption_constant"):
        yield (
            "The path's K, for which K·v is the local absorption coefficient of gray particles that do not "
            f"scatter, was fitted by radiative transfer along the line of sight in {_gas_model(ds)}."
        )
        if any(texts(ds, "gas_assumed")):
            yield "Where the gas was not analysed, a typical composition was assumed."
    elif _has(ds, "predicted_intensity") and flames:
        yield f"The gas's radiation was computed in {_gas_model(ds)}."
    if left_out := sum(map(bool, texts(ds, "excluded"))):
        yield f"The fits leave out {counted(left_out, 'measurement')}."


def _uncertainty(ds: xr.Dataset) -> Iterator[str]:
    if not ds.attrs["draws"]:
        yield "No uncertainties were propagated."
        return
    yield f"Standard uncertainties were propagated by {ds.attrs['draws']} Monte Carlo draws."
    assumed = assumed_uncertainties(ds)
    if assumed:
        yield f"Typical ones were assumed for {counted(len(assumed), 'input')} that had none stated."
    if exact := [name for name in inputs_without_uncertainty(ds) if name not in assumed]:
        yield f"They leave out {counted(len(exact), 'input')} taken as exact."


def _results(ds: xr.Dataset) -> Iterator[str]:
    constants = measured_constants(ds)
    for constant, points in zip(constants, points_fitted(ds) if constants else (), strict=True):
        if points:
            number = typeset(constant.statement.removeprefix(constant.material))
            at = texts(ds, "material").index(constant.material)
            kelvin = np.array([values(ds, f"fit_temperature_{end}", at) for end in ("min", "max")])
            where = f" at {span_of(kelvin, '.0f', 'K')}" if np.isfinite(kelvin).all() else ""
            yield f"For {constant.material},{number[1:]}, from {counted(points, 'point')}{where}."
    if _has(ds, "modelled_intensity") and "pooled_runs" not in ds.attrs and not suspects(ds):
        yield "The readings were set against one model of the whole run, which showed no fault."
    if verdict(ds) != GOOD:
        grave = [g.flag.value.summary for g in warning_groups(ds) if g.flag.value.severity != NOTE]
        yield f"The results are in doubt, because of these warnings. {'. '.join(grave)}."
    elif "suspects" in ds.attrs and "pooled_runs" not in ds.attrs:
        yield limits_sentence(ds)


def methods_paragraph(ds: xr.Dataset) -> Methods:
    run = json.loads(ds.attrs["settings"])
    flames = list(run.get("measurement", {}).values()) if "pooled_runs" not in ds.attrs else []
    version = json.loads(ds.attrs["software"]).get("flamrad", "")
    pooled = ds.attrs.get("pooled_runs")
    sizes = correction_sizes(ds) if flames else ""
    sentences = [
        f"The points of {counted(int(pooled), 'data set')} were fitted together with flamrad {version}."
        if pooled
        else f"The data were reduced with flamrad {version}.",
        *_radiation(ds, flames),
        *(_calibration(run) if any(flame.get("scans") for flame in flames) and "calibration" in run else ()),
        *(_temperatures(ds, flames) if flames else ()),
        f"These corrections were made: {sizes}." * bool(sizes),
        *_particles(ds, flames),
        *_uncertainty(ds),
        *_results(ds),
        *departure_lines(ds.attrs),
    ]
    text = " ".join(filter(None, sentences))
    return Methods(text, [entry for cited, entry in _REFERENCES.items() if cited in text])
