"""The faults that earlier releases had, and which of their values each has moved.

A change that moves a released value raises its method's version in methods.py and adds a correction here.
`make generated` writes the manual's table from these.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from flamrad.dataset.flags import Flag
from flamrad.dataset.methods import Keys
from flamrad.dataset.schema import SECTIONS
from flamrad.numerics.arrays import Array


@dataclass(frozen=True)
class Case:
    """One measurement, as two reductions of it show it."""

    run: Keys  # the settings of the newer reduction, without the measurements
    keys: Keys  # those of this measurement, with what it inherits
    reread: bool  # the two reductions hold different values for one of those keys
    warnings: frozenset[str]  # the flags of either one's warnings, on this measurement or the whole run
    values: Callable[[str], Array]  # its finite values of a variable in the newer one, in SI
    weighed: bool  # the newer one fits a K to several points, so that their weights matter

    def has(self, *paths: str) -> bool:
        """Whether any of these dotted keys is set."""
        return any(self.get(path) for path in paths)

    def warned(self, *flags: Flag) -> bool:
        return any(flag.name.lower() in self.warnings for flag in flags)

    def get(self, path: str) -> Any:
        table, _, name = path.rpartition(".")
        return (self.keys.get(table) or self.run.get(table, {}) if table else self.keys).get(name)


@dataclass(frozen=True)
class Correction:
    """A fault that earlier versions of a method had.

    It explains a moved value only in a measurement that it `concerns`, and only if one of the variables
    that it `moves` directly has moved. The values that follow from those are in `downstream`.
    """

    method: str
    version: int  # the first without the fault
    title: str
    why: str
    who: str  # should reduce again
    concerns: Callable[[Case], bool]
    moves: tuple[str, ...]
    downstream: tuple[str, ...] = ()
    last_resort: bool = False  # `concerns` is wide, so it is named only for what no other accounts for


_HOT_WALL = 500.0  # K; a cooler one hardly shows

# What follows from each step, from the last step back to the first.
_FIT = tuple(
    name for name in SECTIONS["Fit"] if name not in ("material_density", "theory_absorption_constant")
)
_MODELS = (
    *SECTIONS["Line of sight"],
    *SECTIONS["Forward model"],
    *SECTIONS["Continuum"],
    "retrieval_parameters",
)
_AMOUNT = ("volume_fraction", "absorption_thickness")
_EMITTANCE = (
    *(name for name in SECTIONS["Results"] if "emittance" in name),
    "band_fraction",
    *_MODELS,
    *_FIT,
)
_MEASURED_EMITTANCE = ("spectral_emittance", "emittance_total", "emittance_unextrapolated", "band_fraction")
_AFTER_GAS = tuple(name for name in _EMITTANCE if name not in _MEASURED_EMITTANCE)
_INTENSITY = ("spectral_intensity", "total_intensity", "brightness_temperature", "band_lower", "band_upper")
_FOULING = ("fouling_rate", "fouling_rate_observed", "fouling_correction")
_SCALE = (
    *("wavelength", "drum_number", "slit_width", "scale_coefficients", "mark_wavelength", "mark_residual"),
    *("standard_wavelength", "standard_transmittance", "standard_fit"),
)
_SIGNALS = ("scan_signal", "scan_intensity", "scan_elapsed", "blackbody_signal", "given_intensity", *_SCALE)
_SPECIES = tuple(name for name in SECTIONS["Conditions"] if name.startswith("mole_fraction_"))
_AFTER_READINGS = ("gas_temperature", "radiation_correction", "reynolds_number", "mean_temperature", *_AMOUNT)
_AFTER_SIGNALS = ("response", "response_offset", *_FOULING, *_INTENSITY, *_EMITTANCE)
_OF_THE_CROSS_CHECKS = (
    *("expected_particle_temperature", "temperature_excess", "dispersive_excess", "dispersive_misfit"),
    *("opaque_band_emittance", "opaque_band_ratio", "path_fuel_effect"),
)
_OF_THE_COLOUR = tuple(name for name in SECTIONS["Continuum"] if name not in _OF_THE_CROSS_CHECKS)
_OF_THE_BAND = ("wanted_lower", "wanted_upper", "gap_share", "band_shortfall", "scan_shortfall")
_POINTS = ("junction_temperature", "point_position", "point_depth", "segment_length", *_SPECIES)
_WEIGHTS = ("random_emittance_particles", "random_absorption_thickness")
_OF_READINGS = (Flag.FILE_READING, Flag.CLIPPED, Flag.DATA_GAPS, Flag.SPIKES_REMOVED)


def _spectral(case: Case) -> bool:
    return case.has("scans", "spectrum")


def _has_timed_scans(case: Case) -> bool:
    return sum("start" in scan for scan in case.get("scans")) > 1


def _has_scans_of_different_ranges(case: Case) -> bool:
    ends = case.values("scan_lower"), case.values("scan_upper")
    return any(end.size > 1 and end.max() > 1.01 * end.min() for end in ends)


def _has_disturbed_continuum(case: Case) -> bool:
    hot_wall = bool((case.values("far_wall_temperature") > _HOT_WALL).any())
    stated = any(case.values(name).any() for name in ("point_temperature_rms", "point_soot"))
    return _spectral(case) and (hot_wall or stated)


def _has_typed_temperature_and_offset(case: Case) -> bool:
    offset = str(case.get("thermocouple.offset"))
    return case.has("temperature") and not re.match(r"[-+(]?0*\.?0+(?![\d.,])", offset)


def _has_total_and_air(case: Case) -> bool:
    return case.has("pyrometer", "intensity", "emissive_power") and case.has("setup.air_transmittance")


def _sees_soot_or_a_wall_below_1_um(case: Case) -> bool:
    band = case.values("band_lower")
    lit = case.values("point_soot").any() or (case.values("far_wall_temperature") > _HOT_WALL).any()
    return bool(lit and band.size and band.min() < 1e-6)


def _has_file(case: Case, *suffixes: str) -> bool:
    """Of its own, or in its calibration."""
    keys = str([case.keys, case.run.get("calibration"), case.run.get("other_calibrations")])
    return any(f"{suffix}'" in keys.lower() for suffix in suffixes)


def _has_own_instrument_error(case: Case) -> bool:
    """Whether the measurement itself gives a ± to something other than a reading."""
    own = [
        case.get(path) for path in ("spectrum.gain", "particles.breadth", "particles.gas_flow_temperature")
    ]
    own += [scan.get("gain") for scan in case.get("scans")]
    for table in ("setup", "thermocouple"):
        own += [value for key, value in case.keys.get(table, {}).items() if value != case.run[table].get(key)]
    return case.has("particles.gas_flow") or bool(re.search(r"±|\+/?-", str(own)))


CORRECTIONS = (
    Correction(
        "fit",
        3,
        "A K that the points do not determine is a bound",
        "Opaque clouds, particles lost in the noise, emittances above 1 and loadings in a wrong unit all "
        "gave a plain K and k. These have no value, and the interval holds what is known.",
        "Anyone with a K whose ± was over half of it, or that was above 1e7 1/m. Fit pools again too.",
        lambda case: (
            case.has("particles") and not (case.has("exclude") or case.values("reduced_thickness").size)
        ),
        _FIT,
    ),
    Correction(
        "fit",
        3,
        "A nearly opaque cloud does not outweigh the thinner ones",
        "Where only the loadings had a ±, the thickest cloud took most of the weight, though it tells least.",
        "Runs and pools with an εp above about 0.9.",
        lambda case: any((case.values(f"{kind}emittance_particles") > 0.8).any() for kind in ("", "path_")),
        _FIT,
    ),
    Correction(
        "fit",
        2,
        "k is fitted over the measured band",
        "k was fitted as if the particles' emittance covered all wavelengths. From a visible spectrum it "
        "came out about three times too high. It also ignored that the gas hides the longer wavelengths, "
        "which "
        "made it up to 7 % too high. K is not affected.",
        "Anyone who uses k from scans or spectra. Fit pools again too.",
        _spectral,
        (
            "dispersion_constant",
            "dispersion_rms",
            "dispersion_residual",
            "reduced_thickness",
            "favoured_form",
        ),
    ),
    Correction(
        "fit",
        2,
        "The favoured form is judged along the path",
        "A thick gray cloud in a flame that was not uniform could be called dispersive. The form is a "
        "judgement, so verify lists a new one and does not fail.",
        "Anyone who chose between K and k by favoured_form.",
        lambda case: case.weighed,
        ("favoured_form",),
    ),
    Correction(
        "response",
        2,
        "Standards of different ranges each calibrate their own",
        "Blackbody scans with under 70 % of their range in common were cut to that common part.",
        "Runs with such blackbodies, whose flame scans reach beyond the common part.",
        lambda case: case.has("scans") and len(case.run["calibration"].get("blackbody", ())) > 1,
        ("wavelength", "response", "response_offset"),
        (*_SIGNALS, *_AFTER_SIGNALS),
        last_resort=True,
    ),
    Correction(
        "fouling",
        2,
        "Scans of different ranges are joined by their own noise",
        "They were averaged with equal weights where they overlap, and with start times their step was "
        "taken for fouling.",
        "Runs whose scans of one flame cover different ranges.",
        _has_scans_of_different_ranges,
        ("spectral_intensity", *_FOULING),
        (*_INTENSITY, *_EMITTANCE),
    ),
    Correction(
        "fouling",
        2,
        "Fouling is corrected only as far as the scans show it",
        "Any fall from scan to scan was taken for fouling and extrapolated back to time zero, and any rise "
        "was ignored. A flame that only varied between its scans came out too bright.",
        "Runs with two or more scans of a measurement that have start times.",
        _has_timed_scans,
        _FOULING,
        (*_INTENSITY, *_EMITTANCE),
    ),
    Correction(
        "uncertainty",
        2,
        "The weights of K count flicker and repeatability",
        "Flicker that a filter had correlated, the differences between scans and the scatter of a traverse's "
        "repeats were left out of each point's error, so such points weighed too much in the fits.",
        "Runs that fit K to scans, spectra or repeated traverses. K moves little, but its ± was too small.",
        lambda case: case.weighed and case.has("scans", "spectrum", "traverse"),
        _WEIGHTS,
        _FIT,
    ),
    Correction(
        "uncertainty",
        2,
        "One instrument's error is shared",
        "The error of a flowmeter, of a spectrum's calibration, or of a value copied into each measurement "
        "was drawn anew for each of them. It averaged away in K and entered the weights of the fits.",
        "Runs and pools that give such a value with a ±. K moves little, but its ± was too small.",
        lambda case: case.weighed and _has_own_instrument_error(case),
        _WEIGHTS,
        _FIT,
    ),
    Correction(
        "temperature",
        2,
        "thermocouple.offset applies to a typed temperature",
        "The offset was added to the readings of a traverse, and ignored for a measurement's temperature.",
        "Runs with a typed temperature and a thermocouple.offset.",
        _has_typed_temperature_and_offset,
        ("mean_temperature",),
        ("gas_temperature", "junction_temperature", *_AMOUNT, *_EMITTANCE),
    ),
    Correction(
        "emittance",
        2,
        "setup.air_transmittance applies to a pyrometer",
        "The air's absorption was ignored for a total reading, so its intensity and emittance were too low.",
        "Runs with air_transmittance and a pyrometer, intensity or emissive_power reading.",
        _has_total_and_air,
        ("total_intensity", "brightness_temperature", "emittance_total"),
        _EMITTANCE,
    ),
    Correction(
        "emittance",
        2,
        "A few readings are not integrated as a spectrum",
        "A calibrated spectrum of 11 readings or fewer was given totals even where they were off by "
        "over 1 %. It now has none there.",
        "Runs with such a spectrum that use its total intensity or emittance.",
        lambda case: case.has("spectrum") and not case.values("total_intensity").size,
        ("total_intensity",),
        (*_INTENSITY, *_EMITTANCE),
        last_resort=True,
    ),
    Correction(
        "continuum",
        2,
        "The continuum allows for the far wall, fluctuations and stated soot",
        "A hot far wall's light was counted as the particles', temperature_rms was ignored, and a traverse's "
        "soot was subtracted from itself where no gas-only flame was measured.",
        "Runs that use the continuum, colour temperature or soot fraction of such a spectrum.",
        _has_disturbed_continuum,
        tuple(SECTIONS["Continuum"]),
        ("uniform_error",),
    ),
    Correction(
        "continuum",
        3,
        "An emittance at the particles' own temperature follows that fit",
        "With no thermocouple, the mean temperature is the particles', which was fitted to the logarithm.",
        "Runs whose mean temperature is marked as optical.",
        lambda case: _spectral(case) and not case.has("traverse", "temperature"),
        ("mean_temperature",),
        (*_AMOUNT, *_EMITTANCE),
    ),
    Correction(
        "continuum",
        2,
        "The continuum's fit is free of two small biases",
        "The curvature of Planck's law within a bin was ignored, by about 0.5 % in the visible and under "
        "0.1 % in the infrared. So was the faint light of a cool far wall.",
        "Runs that use the continuum, colour temperature or soot fraction, if that much matters.",
        _spectral,
        tuple(SECTIONS["Continuum"]),
        ("uniform_error",),
        last_resort=True,
    ),
    Correction(
        "forward_model",
        2,
        "The temperature's fluctuations count in the radiation",
        "A traverse's temperature_rms was ignored by the forward model, so its predictions were too low.",
        'Runs with a temperature_rms column that use predictions, retrievals or gas_only = "model".',
        lambda case: bool(case.values("point_temperature_rms").any()),
        (*SECTIONS["Forward model"], "retrieval_parameters", "emittance_gas"),
        _AFTER_GAS,
    ),
    Correction(
        "loading",
        2,
        "A loading profile is not scaled by breadth",
        "The profile was averaged over the whole path and then multiplied by the cloud's breadth, so v·S0 "
        "was too small and K too large.",
        "Runs with a loading or volume fraction in the traverse and a particles.breadth.",
        lambda case: case.has("traverse") and case.has("particles.breadth"),
        _AMOUNT,
        (*_MODELS, *_FIT),
    ),
    Correction(
        "reading",
        2,
        "A table of measurements is read as its headers say",
        "A (%) or (ppm) header was lost when the cell had a ±, so a volume fraction in % came out 100 times "
        "too large. A gain or medium column was ignored on a row with a spectrum.",
        "Runs whose measurement_table has such cells or columns.",
        lambda case: "measurement_table" in case.run and case.reread,
        (*_AMOUNT, *_INTENSITY, *_SIGNALS, "mean_temperature", "emittance_gas"),
        (*_AFTER_READINGS, *_AFTER_SIGNALS),
    ),
    Correction(
        "reading",
        2,
        "What a spectrometer or logger writes around its numbers is applied",
        "The exposure and accumulations in a header, a stored dark and a column of milliseconds were "
        "ignored, and a signal in dB was read as linear.",
        "Runs with such scans. The new reduction has a note on how each file was read.",
        lambda case: case.has("scans") and case.warned(Flag.FILE_READING, Flag.EXPOSURE_MISMATCH),
        _SIGNALS,
        _AFTER_SIGNALS,
    ),
    Correction(
        "reading",
        2,
        "Spikes, either rail and missing rows are left out",
        "Spikes, readings at the recorder's lower limit and saturation under noise were taken for signal. "
        "Rows that were missing from a wavelength axis were bridged.",
        "Runs whose scans or spectra have such faults. The new reduction warns of each.",
        lambda case: _spectral(case) and case.warned(Flag.SPIKES_REMOVED, Flag.CLIPPED, Flag.DATA_GAPS),
        _SIGNALS,
        _AFTER_SIGNALS,
    ),
    Correction(
        "reading",
        2,
        "A logger's CH4 is a channel",
        "Beside CH1 to CH3, a column named CH4 was taken for the mole fraction of methane.",
        "Runs with such a traverse.",
        lambda case: case.has("traverse") and case.warned(Flag.FILE_READING),
        ("mole_fraction_ch4",),
        (*_SPECIES, *_AFTER_GAS),
    ),
    Correction(
        "reading",
        2,
        "Of two tables in a file, the greater is read",
        "The lesser could be taken without a word.",
        "Runs with a data file that holds several tables. The new reduction warns of each.",
        lambda case: case.warned(Flag.FILE_DOUBTFUL),
        (*_SIGNALS, "junction_temperature", "point_position"),
        (*_AFTER_SIGNALS, *_AFTER_READINGS, *_SPECIES, "segment_length"),
        last_resort=True,
    ),
    Correction(
        "reading",
        3,
        "A camera's file keeps its wavelengths and its exposure",
        "The wavelengths of a cropped or binned SIF or SPE file were counted from the sensor's first pixel, "
        "and were tens of nanometres off. Some SPE files lost their exposure, or that of their gate.",
        "Runs with .sif or .spe files.",
        lambda case: _has_file(case, ".sif", ".spe"),
        _SIGNALS,
        _AFTER_SIGNALS,
    ),
    Correction(
        "reading",
        3,
        "Only light is taken for a spectrum's signal",
        "A detector's dummy pixels and an instrument's codes for no reading were taken for light, and a "
        "small dark column was ignored. A shoulder could be taken for saturation, a last digit for a spike, "
        "and a gate that did not set the exposure for one that did.",
        "Runs whose scans or spectra have such readings. One of the two reductions says so.",
        lambda case: _spectral(case) and case.warned(*_OF_READINGS, Flag.EXPOSURE_MISMATCH),
        _SIGNALS,
        (*_AFTER_SIGNALS, *_OF_THE_BAND),
    ),
    Correction(
        "reading",
        3,
        "Stuck readings and overflow codes are left out of a traverse or a log",
        "Readings that a logger held at the end of its range, and its overflow codes, were averaged in.",
        "Runs whose traverses or pyrometer logs have such readings. The new reduction names their lines.",
        lambda case: case.has("traverse", "pyrometer", "intensity") and case.warned(*_OF_READINGS),
        (*_POINTS, "reading_count"),
        (*_AFTER_READINGS, *_INTENSITY, *_EMITTANCE),
    ),
    Correction(
        "reading",
        3,
        "A spectrum per steradian, with no area, is only a shape",
        "A spectrum or a lamp's table in W/sr/nm was read as a radiance per wavenumber.",
        "Runs with such a file. The new reduction says that it gives only shapes.",
        lambda case: _spectral(case) and case.warned(Flag.RELATIVE_ONLY),
        ("spectral_intensity", "given_intensity", "response"),
        (*_SIGNALS, *_AFTER_SIGNALS),
        last_resort=True,
    ),
    Correction(
        "reading",
        3,
        "A gap in a log's clock does not change how the clock is read",
        'A gap such as "n.a." made hours and minutes read as minutes and seconds, or lost the dates.',
        "Runs that average a window of a log with gaps in its times.",
        lambda case: case.values("reading_count").size > 0,
        ("reading_count", "reading_drift"),
        (*_INTENSITY, *_EMITTANCE),
        last_resort=True,
    ),
    Correction(
        "response",
        3,
        "The band ends where the standard sinks into its noise",
        "By default the band reached over stretches in which the standard's signal came and went, and the "
        "totals bridged their gaps.",
        "Runs with scans and no setup.band.",
        lambda case: case.has("scans") and not case.has("setup.band"),
        ("band_lower", "band_upper"),
        (*_SIGNALS, *_AFTER_SIGNALS, *_OF_THE_BAND),
    ),
    Correction(
        "forward_model",
        3,
        "Soot and the far wall radiate below 1 µm too",
        "Predictions left them out there. A pyrometer for 0.7 to 1.1 µm that looked at soot was predicted at "
        'less than half of its reading, and with gas_only = "model" K could be four times too high.',
        "Runs with soot in a traverse, or a hot far wall, and a band that reaches below 1 µm.",
        _sees_soot_or_a_wall_below_1_um,
        (*SECTIONS["Forward model"], "emittance_gas"),
        _AFTER_GAS,
    ),
    Correction(
        "forward_model",
        3,
        "A cloud of soot is not counted as the model's gas as well",
        'With gas_only = "model", the soot of a traverse was taken out of the soot that was to be measured.',
        'Runs with gas_only = "model" and a soot column in the traverse.',
        lambda case: case.get("gas_only") == "model" and bool(case.values("point_soot").any()),
        ("emittance_gas", "path_emittance_particles"),
        _AFTER_GAS,
    ),
    Correction(
        "uncertainty",
        3,
        "The draws do not depend on names",
        "A run's name, and those of its measurements, chose the random numbers behind the fits' weights. "
        "K moves by a small part of its ±, and each ± by about 1 %. The ± of εg also gains the 2 % by which "
        "a gas_only may differ from the flame's own gas.",
        "Runs of thin clouds, whose ± was a tenth too small.",
        lambda case: case.weighed,
        _WEIGHTS,
        _FIT,
        last_resort=True,
    ),
    Correction(
        "continuum",
        3,
        "Temperatures are fitted to the spectrum's values, and around its lines",
        "The fit was made on the logarithm, so the faintest wavelengths could move it by 50 K. Emission "
        "lines were fitted as continuum, and two colours gave a temperature however faint they were. The "
        "absorption coefficient ignored particles.breadth.",
        "Runs that use a colour or particle temperature, above all of a faint spectrum or one with lines.",
        _spectral,
        _OF_THE_COLOUR,
        ("uniform_error",),
        last_resort=True,
    ),
    Correction(
        "forward_model",
        3,
        "One model gives the path's K, the predictions and the retrievals",
        "Each had its own layers and its own way to the instrument's reading. Retrievals move by about 1 %. "
        "The numbers that served only the cross-checks of flamrad 0.2 may move further.",
        "Runs that use a path's K of a cloud whose optical thickness is above 5.",
        lambda case: bool(case.values("mean_temperature").size),
        (
            *SECTIONS["Line of sight"],
            *SECTIONS["Forward model"],
            "retrieval_parameters",
            *_OF_THE_CROSS_CHECKS,
        ),
        tuple(name for name in _FIT if name.startswith("path_")),
        last_resort=True,
    ),
)


def corrections_between(a: Mapping[str, int], b: Mapping[str, int]) -> list[Correction]:
    """Those that one of two sets of versions has and the other lacks."""
    return [c for c in CORRECTIONS if (a[c.method] < c.version) != (b[c.method] < c.version)]
