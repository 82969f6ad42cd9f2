"""The variables of each material's fit."""

from flamrad.dataset.variables.rows import TEXT, M, Variable, row

# fmt: off
VARIABLES: dict[str, Variable] = {
    "absorption_constant": row("material", "m-1", "K of emittance = 1 - exp(-K v S0)", "u*"),
    "absorption_constant_lower": row("material", "m-1", "lower limit of the 95 % interval of K", "*"),
    "absorption_constant_upper": row("material", "m-1", "upper limit of the 95 % interval of K", "*"),
    "path_absorption_constant": row("material", "m-1", "K from radiative transfer along the measured profiles", "u"),
    "path_absorption_constant_lower": row("material", "m-1", "lower limit of the 95 % interval of the path's K"),
    "path_absorption_constant_upper": row("material", "m-1", "upper limit of the 95 % interval of the path's K"),
    "dispersion_constant": row("material", "1", "Sato and Kunitomo's k, for an absorption coefficient k v / wavelength", "u*"),
    "dispersion_constant_lower": row("material", "1", "lower limit of the 95 % interval of k"),
    "dispersion_constant_upper": row("material", "1", "upper limit of the 95 % interval of k"),
    "favoured_form": row("material", TEXT, "form that the data favour: gray, dispersive or undecided", "*"),
    "theory_absorption_constant": row("material", "m-1", "K that Mie theory predicts from the stated sizes"),
    "scattering_shift": row("material", "1", "relative change that scattering may have made to the measured K, by Mie theory"),
    "material_density": row("material", "kg m-3", "density of the solid", "*"),
    "fit_points": row("material", "1", "number of measurements in the fit", "*"),
    "path_fit_points": row("material", "1", "number of measurements in the fit of the path's K"),
    "fit_rms": row("material", "1", "rms residual of the fit of K", "*"),
    "dispersion_rms": row("material", "1", "rms residual of the fit of k", "*"),
    "fit_probability": row("material", "1", "chance of residuals this large from the stated errors alone", "*"),
    "fit_relative_rms": row("material", "1", "weighted rms residual of the fit of K over the rms particle emittance"),
    "fit_trend_probability": row("material", "1", "chance of residuals this curved from their own scatter alone"),
    "theory_uncovered": row("material", "1", "share of the radiation beyond the table of optical constants"),
    "fit_thickness_min": row("material", "m", "least absorption thickness in the fit", "*"),
    "fit_thickness_max": row("material", "m", "greatest absorption thickness in the fit", "*"),
    "fit_temperature_min": row("material", "K", "lowest mean temperature in the fit", "*"),
    "fit_temperature_max": row("material", "K", "highest mean temperature in the fit", "*"),
    "fit_flags": row("material", "1", "quality flags of the fit", "*"),
    "fit_residual": row(M, "1", "particle emittance less the curve of K", "*"),
    "dispersion_residual": row(M, "1", "particle emittance less the curve of k", "*"),
    "reduced_thickness": row(M, "1", "Sato and Kunitomo's x_m = k T v S0 / c2", "u*"),
}
# fmt: on
