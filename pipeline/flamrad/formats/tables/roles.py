"""What the columns of each kind of table can mean, and the names that they go by."""

from dataclasses import dataclass

from flamrad.formats.tables.column_names import key
from flamrad.units import kinds
from flamrad.units.kinds import Kind, measures
from flamrad.units.spectral import spectral_unit
from flamrad.units.spelling import decibels, is_arbitrary


@dataclass(frozen=True)
class Role:
    """Aliases match in any letter case, without spaces or punctuation. No `kinds` means any unit."""

    name: str
    aliases: tuple[str, ...]
    kinds: tuple[Kind, ...]
    spectral: bool = False  # it is light per spectral interval, whatever the column is called

    def takes(self, unit: str) -> bool:
        """Whether a column in this unit could have the role."""
        if self.spectral:
            return is_arbitrary(unit) or spectral_unit(unit) is not None
        linear = level[0] if (level := decibels(unit)) else unit
        return any(measures(linear, kind) for kind in self.kinds or kinds.SIGNALS)


def _species(formula: str, name: str) -> Role:
    return Role(formula, (f"x_{formula}", name, f"x_{name}"), (kinds.NUMBER,))


_WAVELENGTH = Role("wavelength", ("wavelengths", "lambda", "λ", "wl"), (kinds.WAVELENGTH,))
_WAVENUMBER = Role("wavenumber", ("wavenumbers", "wn"), (kinds.WAVENUMBER,))
LIGHT_NAMES = ("radiance", "spectral_radiance", "irradiance", "spectral_irradiance", "signal")

SCAN_ROLES = (
    Role("time", ("t", "elapsed", "elapsed time", "timestamp", "date time", "clock"), (kinds.TIME,)),
    Role("drum", ("drum number", "drum no", "drum reading"), (kinds.NUMBER,)),
    _WAVELENGTH,
    _WAVENUMBER,
    Role("distance", ("chart distance",), (kinds.LENGTH,)),
    Role(
        "signal",
        ("detector", "detector signal", "voltage", "counts", "count rate", "cps", "intensity", "single beam"),
        (),
    ),
    Role("deflection", ("pen deflection", "pen"), ()),
)
SPECTRUM_ROLES = (
    _WAVELENGTH,
    _WAVENUMBER,
    Role("intensity", ("spectral_intensity", *LIGHT_NAMES), (), spectral=True),
)
TRANSMITTANCE_ROLES = (
    _WAVELENGTH,
    _WAVENUMBER,
    Role("transmittance", ("transmission", "transmissivity", "t", "tau", "τ"), (kinds.NUMBER,)),
)
TRAVERSE_ROLES = (
    Role(
        "position",
        ("pos", "x", "y", "z", "r", "distance", "lateral position", "lat pos", "radial position"),
        (kinds.LENGTH,),
    ),
    Role("emf", ("voltage", "tc", "thermocouple"), (kinds.VOLTAGE,)),
    Role("temperature", ("t", "temp", "tc", "thermocouple", "junction_temperature"), (kinds.TEMPERATURE,)),
    Role("temperature_rms", ("t_rms", "tc_rms", "temp_rms"), (kinds.TEMPERATURE_DIFFERENCE,)),
    Role("velocity", ("u", "vel", "gas velocity"), (kinds.VELOCITY,)),
    Role("diameter", ("d_bead", "bead diameter", "junction diameter"), (kinds.LENGTH,)),
    _species("co2", "carbon dioxide"),
    _species("h2o", "water"),
    _species("co", "carbon monoxide"),
    _species("ch4", "methane"),
    _species("ch3oh", "methanol"),
    _species("o2", "oxygen"),
    Role("soot", ("fv", "soot volume fraction"), (kinds.NUMBER,)),
    Role("particle_loading", ("loading",), (kinds.DENSITY,)),
)

# A table needs only one role of each group.
ALTERNATIVES = (
    frozenset({"time", "drum", "wavelength", "wavenumber", "distance"}),
    frozenset({"emf", "temperature"}),
    frozenset({"signal", "deflection"}),
)
AXES = ALTERNATIVES[0] | {"position"}
_AXIS_ROLES = [role for role in (*SCAN_ROLES, *TRAVERSE_ROLES) if role.name in AXES]
AXIS_NAMES = {key(name) for role in _AXIS_ROLES for name in (role.name, *role.aliases)} - {"t"}
SPECTRAL_AXIS_NAMES = {
    key(name) for role in (_WAVELENGTH, _WAVENUMBER) for name in (role.name, *role.aliases)
}


def rivals(role: str) -> frozenset[str]:
    """The role and its alternatives."""
    return next((group for group in ALTERNATIVES if role in group), frozenset({role}))
