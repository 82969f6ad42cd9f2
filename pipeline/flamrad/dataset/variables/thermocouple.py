"""The variables of the thermocouple's corrections."""

from flamrad.dataset.variables.rows import (
    MP,
    M,
    Variable,
    row,
)

# fmt: off
INTERMEDIATES: dict[str, Variable] = {
    "radiation_correction": row(MP, "K", "gas less junction temperature, without conduction", "u"),
    "conduction_correction": row(MP, "K", "what conduction to the wire's supports adds to the correction", "u"),
    "zero_diameter_correction": row(MP, "K", "gas less junction temperature, from wires of several sizes", "u"),
    "zero_diameter_residual": row(MP, "K", "junction temperature less the line through the wires of all sizes"),
    "reynolds_number": row(MP, "1", "Reynolds number of the junction"),
    "coating_emissivity": row(M, "1", "emissivity of the junction from a coated and a bare wire", "u"),
    "traverse_end_error": row(M, "1", "relative change in the mean temperature's fourth power if the profile is carried on past the traverse's ends"),
    "traverse_spacing_error": row(M, "1", "relative change in the mean temperature's fourth power that may hide between the traverse's points"),
    "path_temperature_factor": row(M, "1", "factor of 1 on the path's temperatures, whose uncertainty is that of what the traverse misses", "u"),
}
# fmt: on
