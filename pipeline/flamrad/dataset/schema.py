"""Every output variable: name, dimensions, unit and meaning. The writer and the docs both use this table."""

from flamrad.dataset.variables import materials, optical, scans, thermocouple
from flamrad.dataset.variables.rows import (
    INTENSITY,
    MP,
    MW,
    PER_MICRON,
    SI_PER_UNIT,
    SIGNAL,
    TEXT,
    M,
    Variable,
    row,
)

__all__ = [
    "DECLARED",
    "FORMAT_VERSION",
    "SECTIONS",
    "SIGNAL",
    "SI_PER_UNIT",
    "TEXT",
    "VARIABLES",
    "WORKING",
    "Variable",
]

FORMAT_VERSION = 1

# fmt: off
SECTIONS: dict[str, dict[str, Variable]] = {
    "Coordinates": {
        "measurement": row(M, TEXT, "name of the measurement", "*"),
        "material": row("material", TEXT, "name of the material", "*"),
        "wavelength": row("wavelength", "um", "wavelength in vacuum", "u*"),
        "gas_band": row("gas_band", TEXT, "name of the gas band"),
        "source": row("source", TEXT, "source of uncertainty"),
        "stage": row("stage", TEXT, "stage of the reduction"),
        "check": row("check", TEXT, "name of the check"),
        "fault": row("fault", TEXT, "name of a fault that the run was tested for"),
    },
    "Results": {
        "spectral_intensity": row(MW, PER_MICRON, "spectral intensity, calibrated and corrected for fouling", "u*e"),
        **scans.RESULTS,
        "spectral_emittance": row(MW, "1", "spectral intensity over Planck's law at the mean temperature", "u*"),
        "spectral_emittance_gas": row(MW, "1", "spectral emittance of the gas alone", "u"),
        "spectral_emittance_particles": row(MW, "1", "spectral emittance of the particles alone", "u"),
        "total_intensity": row(M, INTENSITY, "intensity over the band", "u*e"),
        "brightness_temperature": row(M, "K", "temperature of the blackbody with the same intensity over the band", "u*"),
        "junction_temperature": row(MP, "K", "temperature of the thermocouple junction", "u*e"),
        "gas_temperature": row(MP, "K", "gas temperature, corrected for radiation", "u*e"),
        "mean_temperature": row(M, "K", "mean gas temperature along the line of sight", "u*e"),
        "band_fraction": row(M, "1", "share of blackbody radiation in the band", "u*"),
        "emittance_total": row(M, "1", "total emittance: intensity over the blackbody's, both over the band", "u*e"),
        "emittance_unextrapolated": row(M, "1", "intensity over the band, over the blackbody's at all wavelengths", "u*"),
        "emittance_gas": row(M, "1", "total emittance of the gas alone", "u*e"),
        "emittance_particles": row(M, "1", "total emittance of the particles alone", "u*e"),
        "dispersion_weight": row(M, "1", "factor by which the gas's bands change the part that a 1 / wavelength cloud adds to a spectrum"),
        "volume_fraction": row(M, "1", "volume of particles per volume of hot gas", "u*e"),
        "absorption_thickness": row(M, "m", "absorption thickness v S0", "u*e"),
        "flags": row(M, "1", "quality flags of the measurement", "*"),
    },
    "Conditions": {
        "run": row(M, TEXT, "run of the measurement, in pooled runs"),
        "position": row(M, "m", "position of the line of sight along the furnace", "u*"),
        "path_length": row(M, "m", "length of the line of sight", "u*e"),
        "pressure": row(M, "Pa", "pressure", "u*e"),
        "far_wall_temperature": row(M, "K", "temperature of what the line of sight ends on", "u*e"),
        "band_lower": row(M, "um", "lower limit of the band; NaN for all wavelengths", "*"),
        "band_upper": row(M, "um", "upper limit of the band; NaN for all wavelengths", "*"),
        "particle_material": row(M, TEXT, "material of the particles; empty if none", "*"),
        "gas_only": row(M, TEXT, "measurement that gives the gas emittance, or model", "*"),
        "excluded": row(M, TEXT, "why the measurement is left out of the fits; empty if it counts"),
        "point_position": row(MP, "m", "position along the traverse"),
        "point_depth": row(MP, "m", "distance from the point nearest the window; NaN for a point with no reading"),
        "segment_length": row(MP, "m", "length of path that the point stands for"),
        **{
            f"mole_fraction_{key}": row(MP, "1", f"mole fraction of {key.upper()} in the wet gas", "e")
            for key in ("co2", "h2o", "co", "ch4", "ch3oh", "o2")
        },
        "point_loading": row(MP, "kg m-3", "particle loading given in the traverse", "e"),
        "point_temperature_rms": row(MP, "K", "rms fluctuation of the temperature given in the traverse", "e"),
        "point_soot": row(MP, "1", "soot volume fraction given in the traverse", "e"),
    },
    "Fit": materials.VARIABLES,
    "Line of sight": {
        "emittance_flame": row(M, "1", "the flame's own emission over the blackbody's at the mean temperature, without the far wall", "u"),
        "path_emittance_particles": row(M, "1", "1 - exp(-optical thickness) of the gray particles that give the measured intensity", "u"),
        "gas_amount_factor": row(M, "1", "factor on the gas's amount that gives the intensity of the flame without particles"),
        "gas_assumed": row(M, TEXT, "the gas that is assumed, where no analysis gives it"),
        "path_fuel_effect": row(M, "1", "relative change of the path's particle emittance if the assumed gas were coal's"),
        "own_particle_temperature": row(M, "K", "temperature that particles.temperature gives the particles", "u"),
    },
    "Reconciliation": {
        "hidden_error": row("material fault", "1", "relative error that the fault could put into the path's K, and still pass one time in ten"),
        "modelled_intensity": row(M, INTENSITY, "intensity over the band by the model of the whole run, at its best fit with no fault"),
        "modelled_spectral_intensity": row(MW, PER_MICRON, "spectral intensity by the model of the whole run, at its best fit with no fault"),
    },
    "Forward model": {
        "predicted_intensity": row(M, INTENSITY, "intensity over the band that the traverse's gas predicts", "u*"),
        "predicted_spectral_intensity": row(MW, PER_MICRON, "spectral intensity that the traverse's gas predicts, through the slit", "u"),
        "intensity_ratio": row(M, "1", "measured over predicted intensity", "u"),
        "band_ratio": row("measurement gas_band", "1", "measured over predicted intensity in the gas band", "u"),
        "gas_band_lower": row("gas_band", "um", "lower limit of the gas band"),
        "gas_band_upper": row("gas_band", "um", "upper limit of the gas band"),
        "uniform_error": row(M, "1", "relative error in intensity from treating the line of sight as uniform"),
        "retrieved_temperature": row(M, "K", "mean temperature that fits the spectrum", "u"),
        "retrieved_co2": row(M, "1", "mean mole fraction of CO2 that fits the spectrum", "u"),
        "retrieved_h2o": row(M, "1", "mean mole fraction of H2O that fits the spectrum", "u"),
        "retrieved_co": row(M, "1", "mean mole fraction of CO that fits the spectrum", "u"),
        "retrieved_coefficient": row(M, "m-1", "particles' absorption coefficient at 1 um that fits the spectrum", "u"),
        "retrieved_exponent": row(M, "1", "exponent of that coefficient's fall with wavelength", "u"),
        "retrieved_spectral_intensity": row(MW, PER_MICRON, "spectral intensity of the retrieved layer"),
    },
    "Continuum": optical.VARIABLES,
    "Intermediates": {
        **scans.INTERMEDIATES,
        **thermocouple.INTERMEDIATES,
        "gap_share": row(M, "1", "share of the band's radiation that lies in gaps of the spectrum"),
        "retrieval_parameters": row("measurement retrieval_term", "1", "the retrieval's scaled parameters"),
    },
    "Uncertainty": {
        "source_assumed": row("source", "1", "1 if the source's uncertainty was not stated, and a typical one is assumed"),
        "budget_emittance_total": row("measurement source", "1", "uncertainty of total emittance from each source"),
        "budget_emittance_particles": row("measurement source", "1", "uncertainty of particle emittance from each source"),
        "budget_absorption_constant": row("material source", "m-1", "uncertainty of K from each source"),
        "budget_path_absorption_constant": row("material source", "m-1", "uncertainty of the path's K from each source"),
        "source_shared": row("source", "1", "1 if the source's error is common to the measurements"),
        "random_emittance_particles": row(M, "1", "uncertainty of particle emittance from unshared sources", "*"),
        "random_absorption_thickness": row(M, "m", "uncertainty of absorption thickness from unshared sources", "*"),
        "random_path_emittance_particles": row(M, "1", "uncertainty of the path's particle emittance from unshared sources"),
        "draws_path_emittance_particles": row("draw measurement", "1", "Monte Carlo draws of the path's particle emittance"),
        "draws_emittance_particles": row("draw measurement", "1", "Monte Carlo draws of particle emittance"),
        "draws_absorption_thickness": row("draw measurement", "m", "Monte Carlo draws of absorption thickness"),
        "draws_mean_temperature": row("draw measurement", "K", "Monte Carlo draws of mean temperature"),
    },
    "Kept for older programs": {
        "opaque_band_emittance": row(M, "1", "mean spectral emittance in the CO2 band at 4.3 um"),
        "opaque_band_ratio": row(M, "1", "measured over modelled intensity in the CO2 band at 4.3 um"),
        "random_opaque_band_emittance": row(M, "1", "uncertainty of the emittance at 4.3 um from unshared sources"),
        "random_colour_temperature": row(M, "K", "uncertainty of the colour temperature from unshared sources"),
        "expected_particle_temperature": row(M, "K", "particle temperature that particles at the gas's temperatures would give"),
        "temperature_excess": row(M, "1", "particle temperature over that expected, less 1"),
        "dispersive_excess": row(M, "1", "the temperature excess under a 1/wavelength law, where the law is only assumed"),
        "dispersive_misfit": row(M, "1", "misfit of the 1/wavelength law over that of the assumed one"),
        "excess_noise": row(M, "1", "standard uncertainty that the spectrum gives the temperature excess"),
    },
    "Warnings and provenance": {
        "warning_flag": row("warning", TEXT, "flag that the warning sets"),
        "warning_subject": row("warning", TEXT, "measurement or material concerned; empty for the whole run"),
        "warning_text": row("warning", TEXT, "what was found"),
        "check_title": row("check", TEXT, "what the check tests"),
        "check_status": row("check", TEXT, "passed, failed or not possible"),
        "check_needs": row("check", TEXT, "what would make the check possible where it was not"),
        "check_independent": row("check", "1", "1 if the check sets independent measurements against each other"),
        "stage_status": row("stage", TEXT, "done or skipped"),
        "stage_reason": row("stage", TEXT, "what the stage did, or why it was skipped"),
        "input_path": row("input", TEXT, "input file, relative to the run file"),
        "input_sha256": row("input", TEXT, "its SHA-256"),
    },
}
# Passed from stage to stage, and left out of the output.
WORKING: dict[str, Variable] = {
    **scans.WORKING,
    "probe_source": row("probe", TEXT, "the one source that moves in this row"),
    "probe_emittance_particles": row("probe measurement", "1", "particle emittance with one source moved"),
    "probe_path_emittance_particles": row("probe measurement", "1", "the path's particle emittance with one source moved"),
    "probe_absorption_thickness": row("probe measurement", "m", "absorption thickness with one source moved"),
}
# fmt: on

VARIABLES = {name: variable for section in SECTIONS.values() for name, variable in section.items()}
VARIABLES |= {
    f"u_{name}": Variable(v.dims, v.units, f"standard uncertainty of {name}", always=v.always)
    for name, v in VARIABLES.items()
    if v.uncertain
}
DECLARED = VARIABLES | WORKING
