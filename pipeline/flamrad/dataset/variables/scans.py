"""The variables on the way from raw scans to a spectrum."""

from flamrad.dataset.variables.rows import (
    MW,
    PER_MICRON,
    SIGNAL,
    SW,
    TEXT,
    M,
    Variable,
    row,
)

# fmt: off
RESULTS: dict[str, Variable] = {
    "relative_intensity": row(MW, "1", "spectral intensity per unit wavelength, on the scale of a lamp's table or a spectrum that is no radiance", "ue"),
}
INTERMEDIATES: dict[str, Variable] = {
    "drum_number": row("wavelength", "1", "drum number"),
    "slit_width": row("wavelength", "um", "full width of the slit at half maximum"),
    "standard_wavelength": row("standard_sample", "um", "wavelength of the polystyrene scan"),
    "standard_transmittance": row("standard_sample", "1", "scan with the film over that without"),
    "standard_fit": row("standard_sample", "1", "fitted polystyrene pattern"),
    "mark_wavelength": row("mark", "um", "wavelength of a group of bands or of a given point"),
    "mark_residual": row("mark", "um", "fitted less true wavelength there"),
    "scale_coefficients": row("scale_term", "1", "offset and slope of the disperser's angle in drum number"),
    "scale_covariance_root": row("scale_term scale_error", "1", "square root of their covariance"),
    "blackbody_signal": row("blackbody wavelength", SIGNAL, "scan of the blackbody or lamp, less zero and over gain", "e"),
    "blackbody_noise": row("blackbody wavelength", SIGNAL, "its noise"),
    "response": row("wavelength", f"{SIGNAL} W-1 m2 sr um", "signal per spectral intensity; NaN where too weak", "ue"),
    "response_offset": row("wavelength", SIGNAL, "signal at no net radiation", "ue"),
    "scan_file": row("scan", TEXT, "file of the scan"),
    "scan_measurement": row("scan", TEXT, "measurement of the scan"),
    "scan_signal": row(SW, SIGNAL, "scan, less zero and over gain", "e"),
    "scan_noise": row(SW, SIGNAL, "its noise"),
    "scan_elapsed": row(SW, "s", "time since the scan's start"),
    "scan_intensity": row(SW, PER_MICRON, "net spectral intensity through the window as it was", "e"),
    "scan_intensity_noise": row(SW, PER_MICRON, "its noise"),
    "given_intensity": row(MW, PER_MICRON, "calibrated spectrum as given"),
    "given_noise": row(MW, PER_MICRON, "its noise"),
    "fouling_rate": row(MW, "s-1", "r of window transmittance = exp(-r t)", "u"),
    "fouling_rate_observed": row(MW, "s-1", "r from each wavelength alone, where the signal is strong"),
    "fouling_correction": row(M, "1", "share by which the fouling correction raises the intensity", "u"),
    "scan_scatter": row(M, "1", "scatter between the scans over that expected of their noise"),
    "mark_allowed": row("mark", "um", "how far the scale may be off at the mark"),
    "standard_explained": row("standard", "1", "share of the polystyrene scan's structure that the pattern accounts for"),
    "blackbody_misfit": row("blackbody", "1", "distance of the standard from the common straight line, as a share of its span"),
    "wanted_lower": row(M, "um", "lower limit of what the scans should cover"),
    "wanted_upper": row(M, "um", "upper limit of what the scans should cover"),
    "scan_lower": row("scan", "um", "shortest wavelength of the scan"),
    "scan_upper": row("scan", "um", "longest wavelength of the scan"),
    "scan_shortfall": row("scan", "1", "share of the wanted wavelengths that lie beyond the scan's ends"),
    "scan_disagreement": row(M, "1", "scatter between the corrected scans, as a share of the signal"),
    "band_shortfall": row(M, "1", "share of the wanted wavelengths that none of the scans reaches"),
    "blackbody_range": row("blackbody", "1", "number of the standard's range; the standards of one range give one response"),
    "blackbody_step": row("blackbody", "1", "relative step between the responses of its range and the next, where a scan needs both"),
    "scan_range": row("scan", "1", "range of the standards that calibrate the scan; -1 for several"),
    "scan_part": row("scan", "1", "part of the measurement's spectrum; the scans of one part are repeats"),
    "scan_response_ratio": row(SW, "1", "the scan's own response over response"),
    "scan_extra_offset": row(SW, SIGNAL, "the scan's own offset less response_offset"),
    "flicker": row(M, "1", "rms of the correlated flicker, as a share of the signal; NaN where it cannot be seen"),
    "flicker_error": row(M, "1", "relative uncertainty of the total intensity from that flicker"),
    "scan_repeatability": row(M, "1", "relative standard deviation of a scan's level; NaN if the run has no repeats"),
    "scan_fall": row(M, "1", "share by which the signal falls from the first timed scan to the last"),
    "fouling_error": row(M, "1", "relative uncertainty of the total intensity from fouling, corrected or not"),
    "overlap_lower": row("scan", "um", "lower limit of the overlap of the scan's part with the part before it"),
    "overlap_upper": row("scan", "um", "upper limit of that overlap"),
    "overlap_step": row("scan", "1", "share by which the scan's part is the brighter in that overlap"),
    "overlap_noise": row("scan", "1", "how much of such a step noise and flicker would give"),
    "relative_given_intensity": row(MW, "1", "spectrum as given, per unit wavelength, where it is no radiance"),
    "relative_given_noise": row(MW, "1", "its noise"),
    "relative_response": row("wavelength", SIGNAL, "signal per relative intensity; NaN where too weak", "ue"),
    "relative_scan_intensity": row(SW, "1", "relative intensity through the window as it was", "e"),
    "relative_scan_intensity_noise": row(SW, "1", "its noise"),
}
WORKING: dict[str, Variable] = {
    "true_wavelength": row("wavelength", "um", "wavelength with the scale's error"),
}
# fmt: on


def on_scale(name: str, relative: bool) -> str:
    """The variable that takes this one's place where only the spectrum's shape is known."""
    return f"relative_{name.removeprefix('spectral_')}" if relative else name
