"""What each figure shows, and what to look for in it. A caption speaks only of what the dataset holds."""

import numpy as np
import xarray as xr

from flamrad.dataset.variables.scans import on_scale
from flamrad.present.report.contents import assumed, bands_of_k, corrected, known, numbers, relative, settings


def _sentences(*parts: str | tuple[object, str]) -> str:
    """A sentence that is paired with a condition is kept if that holds, or holds anywhere in an array."""
    kept = (part for part in parts if isinstance(part, str) or np.any(np.asarray(part[0])))
    return " ".join(part if isinstance(part, str) else part[1] for part in kept)


_ONE_MODEL = (
    "One model of the whole run was fitted to all its readings, with each input free within its ± and "
    "with no fault."
)


def modelled_totals(_: xr.Dataset) -> str:
    return (
        f"{_ONE_MODEL} In a sound run the points scatter about zero. A fault that moves them all alike "
        "may be taken up by K, and then does not show here."
    )


def modelled_spectra(_: xr.Dataset) -> str:
    return (
        "These are the spectra of the run's model, as the instrument would see them. Look for a difference "
        "that follows the gas bands, or that tilts from one end to the other."
    )


def wavelength_fit(ds: xr.Dataset) -> str:
    return _sentences(
        (known(ds, "standard_transmittance"), "The fitted pattern should follow the scan of the film."),
        "The scale's errors should lie near zero, with no trend.",
        (numbers(ds, "u_wavelength") > 0, "The gray shading is the uncertainty of the scale."),
    )


def response(ds: xr.Dataset) -> str:
    name = on_scale("response", relative(ds))
    return _sentences(
        "On the left is the signal from the calibration source. On the right is the response that follows "
        "from it, which is the signal per unit of spectral intensity.",
        (np.isnan(numbers(ds, name)), "The response has gaps where it is too weak to use."),
        (numbers(ds, "blackbody_range") > 0, "It may jump where the ranges of two calibrations meet."),
    )


def raw_scans(_: xr.Dataset) -> str:
    return (
        "Each scan is shown with its zero subtracted, and divided by its gain. Look for steps, for spikes, "
        "and "
        "for repeats that differ. Readings that were missing or clipped leave a gap."
    )


def fouling(_: xr.Dataset) -> str:
    return (
        "A time t after it was cleaned, the window's transmittance is exp(−r·t). The fit should pass through "
        "the middle of the points. A few stray points may lie outside the panel."
    )


def traverses(ds: xr.Dataset) -> str:
    changed, sights = corrected(ds).any(), settings(ds).get("measurement", {}).values()
    return _sentences(
        (changed, "The gap between the readings and the solid line is the thermocouple's correction."),
        (not changed, "The temperatures are shown as they were given, with no further correction."),
        (
            known(ds, "zero_diameter_correction"),
            "Where wires of several sizes were read, the line is extrapolated to a wire of zero diameter.",
        ),
        (
            [own.get("setup", {}).get("symmetric", False) for own in sights],
            "Where setup.symmetric is set, only one half was measured, and the other is its mirror image.",
        ),
    )


def spectral_intensity(ds: xr.Dataset) -> str:
    return _sentences(
        (not relative(ds), "These are the calibrated spectra."),
        (
            relative(ds),
            "The lamp's table has no unit, so only the shapes of these spectra are known, and not their "
            "size.",
        ),
        (known(ds, "fouling_rate"), "They are corrected for the window's fouling where the scans allow it."),
        (
            _has_gas_bands(ds),
            "The gas bands are shaded. In a flame, radiation between them comes from particles or a hot "
            "wall.",
        ),
    )


def _has_gas_bands(ds: xr.Dataset) -> bool:
    return bool(np.any(numbers(ds, "wavelength") > 1.35))  # µm, where the first of them is first shaded


def spectral_emittance(ds: xr.Dataset) -> str:
    return _sentences(
        "This is the intensity divided by a blackbody's at the mean temperature.",
        (
            numbers(ds, "temperature_is_optical") > 0,
            "Where no thermocouple was read, that is the particles' own.",
        ),
        (
            known(ds, "spectral_emittance_particles"),
            "The particles' own emittance is drawn only where the gas's is below 0.5.",
        ),
    )


def backlit(ds: xr.Dataset) -> str:
    return _sentences(
        "On the left is the share of the source's radiation that the flame absorbs. On the right is the "
        "temperature at which a flame of that absorptance emits what was measured. There are gaps where the "
        "flame absorbs too little to tell.",
        (
            known(ds, "spectral_absorptance") & known(ds, "mean_temperature"),
            "For a uniform flame before a cold target, both follow the dashed lines.",
        ),
    )


def prediction(ds: xr.Dataset) -> str:
    model = f" ({ds.attrs['gas_model']})" if "gas_model" in ds.attrs else ""
    return _sentences(
        (
            known(ds, "predicted_spectral_intensity"),
            f"The gas model{model} predicts each spectrum from the traverse's temperatures and gas analysis, "
            "as the instrument would see it. It leaves out the particles, so only a flame without them "
            "should "
            "give a ratio near 1.",
        ),
        (
            known(ds, "retrieved_spectral_intensity"),
            "The retrieved spectrum is that of the temperature and composition that fit the measurement "
            "best.",
        ),
    )


def totals(_: xr.Dataset) -> str:
    return "Each value covers the band that was measured. Lines between the points only guide the eye."


_CURVE = "The curve is εp = 1 − exp(−K·v·S₀), and the shading covers the 95 % interval of K."
_RESIDUALS = "The residuals should show no trend. Their bars leave out the errors that all the points share."


def path_fit(_: xr.Dataset) -> str:
    origin = "Here εp comes from radiative transfer along the measured profiles. This is the K for a model."
    return _sentences(origin, _CURVE, _RESIDUALS)


def absorption_fit(_: xr.Dataset) -> str:
    return _sentences("Here εp = 1 − (1 − εt)/(1 − εg), as in Sato and Kunitomo's paper.", _CURVE, _RESIDUALS)


def dispersion_fit(ds: xr.Dataset) -> str:
    banded = np.isfinite(bands_of_k(ds)).any()
    return _sentences(
        "This is Sato and Kunitomo's other form, for particles whose absorption coefficient is k·v/λ. "
        "On the left, every material should fall on the black curve.",
        (
            banded,
            "The curve is for the band that was measured, and its shading spans the temperatures of the "
            "points.",
        ),
        (
            not banded and known(ds, "band_lower").any(),
            "This output's k was fitted as if all wavelengths had been measured. Reduce the run again to fit "
            "it over the measured band.",
        ),
        "On the right, the same points are compared with the curves for their published values of k.",
    )


def budget(ds: xr.Dataset) -> str:
    return _sentences(
        "Each bar is the standard uncertainty that one source causes, in per cent of the result. The sources "
        "combine as the root of the sum of their squares, so improve the largest first.",
        (assumed(ds), "A pale bar rests on a typical uncertainty, because none was stated."),
        "Each panel shows the measurement or material whose relative uncertainty is the median.",
    )
