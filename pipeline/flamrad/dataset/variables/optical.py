"""The variables of the continuum and the optical temperatures."""

from flamrad.dataset.variables.rows import (
    MW,
    PER_MICRON,
    M,
    Variable,
    row,
)

# fmt: off
VARIABLES: dict[str, Variable] = {
    "continuum_coefficient": row(M, "m-1", "alpha: the particles' absorption coefficient at 1 um", "u"),
    "continuum_exponent": row(M, "1", "beta of absorption coefficient = alpha / wavelength^beta", "u"),
    "colour_temperature": row(M, "K", "temperature of the gray body with the continuum's shape", "u"),
    "soot_volume_fraction": row(M, "1", "soot volume fraction that fits the continuum", "u"),
    "continuum_intensity": row(MW, PER_MICRON, "spectral intensity of the fitted continuum"),
    "continuum_bins": row(M, "1", "number of narrow bins in which the continuum is clear; 0 if too few"),
    "continuum_depth": row(M, "1", "least optical thickness of the fitted continuum"),
    "continuum_misfit": row(M, "1", "relative rms misfit of the fitted continuum"),
    "continuum_obstacle": row(M, "1", "code of what keeps the continuum from giving a temperature"),
    "particle_temperature": row(M, "K", "particles' temperature, from the continuum's shape", "u"),
    "particle_exponent": row(M, "1", "beta of the absorption law that the particle temperature rests on"),
    "temperature_is_optical": row(M, "1", "1 if the mean temperature is the particle temperature"),
    "absorptance": row(M, "1", "share of the source's radiation that the flame absorbs", "u"),
    "emission_temperature": row(M, "K", "temperature from Schmidt's method, over the band", "u"),
    "spectral_absorptance": row(MW, "1", "absorptance by wavelength", "u"),
    "spectral_emission_temperature": row(MW, "K", "emission temperature by wavelength", "u"),
    "weighted_emission_temperature": row(M, "K", "one temperature for all the spectral absorptances"),
    "air_factor": row(M, "1", "transmittance of the air, by which the reading was divided", "u"),
    "air_factor_doubt": row(M, "1", "relative doubt in the air factor, from the flame's unknown spectrum"),
    "reading_count": row(M, "1", "number of logged readings that were averaged"),
    "reading_drift": row(M, "1", "relative change in the logged radiation across the window"),
}
# fmt: on
