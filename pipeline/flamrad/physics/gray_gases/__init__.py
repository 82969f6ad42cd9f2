"""A few gray gases in place of the narrow bands, as a CFD or zone model needs them."""
