"""A fitted material as a model of emissivity, and where its K comes from."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from flamrad.dataset.bounds import constant_in_words
from flamrad.dataset.material_records import NOT_RECORDED, file_records, records_of, some_records
from flamrad.errors import InputError, RangeWarning, located, suggest
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.units.arguments import fraction, not_negative, positive
from flamrad.units.kinds import LENGTH, TEMPERATURE, Quantity, quantity

if TYPE_CHECKING:
    import xarray as xr

__all__ = ["Material", "load_material"]

_RANGES = ("fit_thickness_min", "fit_thickness_max")  # a table of points need give no temperatures
PATH, TWO_LAYER, DISPERSION = "path", "two-layer", "dispersion"
# Of each form: its variable, its symbol, its unit, and where it comes from.
_FORMS = {
    PATH: ("path_absorption_constant", "K", " 1/m", "along the measured path"),
    TWO_LAYER: ("absorption_constant", "K", " 1/m", "two-layer"),
    DISPERSION: ("dispersion_constant", "k", "", "absorbing k·v/λ"),
}
_HELD_BY_UNCERTAINTY = (
    "path_preferred",
    "two_layer_biased",
    "slight_scattering",
)  # fit flags that need no warning


@dataclass(frozen=True)
class MeasuredConstant:
    """A material's K or k in SI, with all that must travel with it. Numbers are NaN where unknown.

    `lower` and `upper` hold it with 95 % probability. Where it is not determined they are all that there is.
    `verdict` is that of the run, `suspects` names the faults that would explain it, likeliest first, and
    `warnings` are those that decided it.
    """

    material: str = ""
    form: str = PATH  # or TWO_LAYER, or DISPERSION for k
    value: float = math.nan
    u: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    run: str = ""
    file: str = ""  # its name, without the folder
    verdict: str = NOT_RECORDED  # or "good", "check" or "repeat"
    suspects: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def in_doubt(self) -> bool:
        return self.verdict != "good"

    @property
    def statement(self) -> str:
        """The material, the number with its ±, and which K it is."""
        _, symbol, unit, origin = _FORMS[self.form]
        number = constant_in_words(self.value, self.u, self.lower, self.upper, unit)
        return f"{self.material}: {symbol} {'=' if math.isfinite(self.value) else 'is'} {number} ({origin})"

    def sentences(self) -> list[str]:
        """The whole record, for a printout or the head of a file. Each is one line, of users' own text."""
        source = [f'the run "{self.run}"'] * bool(self.run) + [self.file] * bool(self.file)
        said = [f"{self.statement}{', from ' * bool(source)}{' in '.join(source)}."]
        if self.verdict == NOT_RECORDED:
            said.append("The file does not record the verdict on that run. Export it again to carry it.")
        elif self.in_doubt:
            said.append(
                f"The verdict on that run is {self.verdict.upper()}: this may be wrong by more than its ±."
            )
        else:
            said.append("The verdict on that run is good.")
        if self.suspects:
            said.append(f"Suspects, likeliest first: {', '.join(self.suspects).replace('_', ' ')}.")
        return [" ".join(text.split()) for text in (*said, *self.warnings)]


def _unknown(*shape: int) -> Quantity:
    return quantity(np.full(shape, np.nan), "1/m")


@dataclass(frozen=True, eq=False)
class Material:
    """ε = 1 − exp(−K·v·S0) for a fitted K. Get one from `load_material`, and call it with v and S0.

    Values are pint quantities, NaN where unknown. `u_` marks a standard uncertainty, the interval is the
    95 % one, and the ranges are the lowest and highest v·S0 and temperature that were measured.
    `favoured_form` is "gray" (K), "dispersive" (Sato and Kunitomo's k) or "undecided".

    The call uses `absorption_constant`, the two-layer K of the papers. `path_absorption_constant` is the K
    from radiative transfer along the measured profiles, with the gas model `gas_model`. Use that one where
    K·v is a local absorption coefficient, as in `flamrad.gas.predict_spectrum` or a CFD code.
    """

    name: str
    absorption_constant: Quantity
    u_absorption_constant: Quantity
    absorption_constant_interval: Quantity
    dispersion_constant: Quantity
    u_dispersion_constant: Quantity
    favoured_form: str
    density: Quantity
    thickness_range: Quantity
    temperature_range: Quantity
    points: int
    flags: tuple[str, ...]
    path_absorption_constant: Quantity = field(default_factory=_unknown)
    u_path_absorption_constant: Quantity = field(default_factory=_unknown)
    path_absorption_constant_interval: Quantity = field(default_factory=lambda: _unknown(2))
    gas_model: str = ""
    scattering_shift: float = math.nan  # the relative change that scattering may have made to K
    dispersion_constant_interval: Quantity = field(default_factory=lambda: quantity(np.full(2, np.nan), ""))
    _origin: MeasuredConstant = field(default_factory=MeasuredConstant, repr=False, kw_only=True)

    def measured(self, form: str | None = None) -> MeasuredConstant:
        """K with its ±, its source and its run's verdict. By default the path's K, if there is one."""
        if form is None:
            form = PATH if self.path_absorption_constant.magnitude > 0 else TWO_LAYER
        name = _FORMS[form][0]
        unit = _FORMS[form][2].strip()
        value, u = (float(getattr(self, key).m_as(unit)) for key in (name, f"u_{name}"))
        lower, upper = getattr(self, f"{name}_interval").m_as(unit).tolist()
        return replace(
            self._origin, material=self.name, form=form, value=value, u=u, lower=lower, upper=upper
        )

    def __call__(
        self, volume_fraction: Quantity, breadth: Quantity, temperature: Quantity | None = None
    ) -> Quantity:
        """Emissivity of the particles along a line of sight. The temperature is only checked, never used."""
        thickness = self._thickness(volume_fraction, breadth, temperature)
        return quantity(_emissivity(self.absorption_constant, thickness), "")

    def uncertainty(
        self, volume_fraction: Quantity, breadth: Quantity, temperature: Quantity | None = None
    ) -> Quantity:
        """Standard uncertainty of the emissivity, from that of K alone."""
        thickness = self._thickness(volume_fraction, breadth, temperature)
        slope = thickness * (1 - _emissivity(self.absorption_constant, thickness))
        return quantity(slope * self.u_absorption_constant.m_as("1/m"), "")

    def interval(
        self, volume_fraction: Quantity, breadth: Quantity, temperature: Quantity | None = None
    ) -> tuple[Quantity, Quantity]:
        """The emissivities at the two ends of K's 95 % interval."""
        thickness = self._thickness(volume_fraction, breadth, temperature)
        lower, upper = (
            quantity(_emissivity(end, thickness), "") for end in self.absorption_constant_interval
        )
        return lower, upper

    def _thickness(self, volume_fraction: Quantity, breadth: Quantity, temperature: Quantity | None) -> Array:
        if not self.absorption_constant.magnitude > 0:
            raise InputError(f'"{self.name}" has no positive two-layer K. Use its path_absorption_constant.')
        if "two_layer_biased" in self.flags:
            warnings.warn(
                f'this uses the two-layer K of "{self.name}", which is biased by the measured flame\'s '
                "profile. Use its path_absorption_constant.",
                RangeWarning,
                stacklevel=3,
            )
        thickness = np.asarray(
            fraction(volume_fraction, "volume_fraction") * not_negative(breadth, LENGTH, "breadth")
        )
        # With no particles the answer needs no measurement.
        self._check("v·S0", thickness[thickness > 0], self.thickness_range.m_as("m"), "m")
        if temperature is not None:
            kelvin = positive(temperature, TEMPERATURE, "temperature")
            self._check("the temperature", kelvin, self.temperature_range.m_as("K"), "K")
        return thickness

    def _check(self, what: str, values: Array, measured: Array, unit: str) -> None:
        outside = np.extract(
            (values < measured[0] * (1 - 1e-9)) | (values > measured[1] * (1 + 1e-9)), values
        )
        if outside.size:
            worst = outside.max() if outside.max() > measured[1] else outside.min()
            warnings.warn(
                f'{what} of {worst:.4g} {unit} is outside the range over which "{self.name}" was measured, '
                f"{measured[0]:.4g} to {measured[1]:.4g} {unit}. The result is an extrapolation.",
                RangeWarning,
                stacklevel=4,
            )


def _emissivity(constant: Quantity, thickness: Array) -> Array:
    return cloud_emittance(np.maximum(constant.m_as("1/m"), 0.0) * thickness)


def _measured(name: str, record: Mapping[str, Any], file: str, form: str | None = None) -> MeasuredConstant:
    def numbers(form: str) -> list[float]:
        key = _FORMS[form][0]
        found = map(record.get, (key, f"u_{key}", f"{key}_lower", f"{key}_upper"))
        return [math.nan if number is None else number for number in found]

    form = form or (PATH if np.isfinite(numbers(PATH)).any() else TWO_LAYER)
    value, u, lower, upper = numbers(form)
    lists = tuple(record["suspects"]), tuple(record["warnings"])
    return MeasuredConstant(
        name, form, value, u, lower, upper, record["run"], file, record["verdict"], *lists
    )


def measured_constants(
    dataset: "xr.Dataset", file: str = "", form: str | None = None
) -> list[MeasuredConstant]:
    """One for each material, whether its K is determined or not. By default the path's, if it was fitted."""
    return [_measured(name, record, file, form) for name, record in records_of(dataset).items()]


def _material(name: str, record: Mapping[str, Any], file: str) -> Material:
    flags = tuple(record["fit_flags"])
    if not any((record[key] or 0) > 0 for key in ("absorption_constant", "path_absorption_constant")):
        known = _measured(name, record, file)
        if np.isfinite([known.lower, known.upper]).any() and math.isnan(known.value):
            bound = constant_in_words(known.value, known.u, known.lower, known.upper, " 1/m")
            raise InputError(
                f'the K of "{name}" is not determined: all that is known is that it is {bound}. See the '
                "report of its run."
            )
        reason = f" ({', '.join(flags).replace('_', ' ')})" if flags else ""
        raise InputError(f'no positive K could be fitted for "{name}"{reason}. See the report of its run.')
    if missing := [key for key in _RANGES if record[key] is None]:
        raise InputError(f'"{name}" has no {missing[0]}, so its range is unknown. Reduce the run again.')

    def value(unit: str, *keys: str) -> Quantity:
        return quantity(np.array([record[key] for key in keys], dtype=float).squeeze(), unit)

    return Material(
        name=name,
        absorption_constant=value("1/m", "absorption_constant"),
        u_absorption_constant=value("1/m", "u_absorption_constant"),
        absorption_constant_interval=value("1/m", "absorption_constant_lower", "absorption_constant_upper"),
        dispersion_constant=value("", "dispersion_constant"),
        u_dispersion_constant=value("", "u_dispersion_constant"),
        favoured_form=record["favoured_form"],
        density=value("kg/m^3", "material_density"),
        thickness_range=value("m", "fit_thickness_min", "fit_thickness_max"),
        temperature_range=value("K", "fit_temperature_min", "fit_temperature_max"),
        points=int(record["fit_points"] or 0),
        flags=flags,
        path_absorption_constant=value("1/m", "path_absorption_constant"),
        u_path_absorption_constant=value("1/m", "u_path_absorption_constant"),
        path_absorption_constant_interval=value(
            "1/m", "path_absorption_constant_lower", "path_absorption_constant_upper"
        ),
        gas_model=record["gas_model"],
        dispersion_constant_interval=value("", "dispersion_constant_lower", "dispersion_constant_upper"),
        scattering_shift=float(value("", "scattering_shift").magnitude),
        _origin=_measured(name, record, file),
    )


def load_material(source: "str | PathLike[str] | xr.Dataset", name: str | None = None) -> Material:
    """A fitted material from a reduced or pooled netCDF file, its dataset, or its JSON export.

    `name` may be left out where there is only one. Warns with RangeWarning if the fit was flagged, or
    its run's verdict is not good.
    """
    path = Path(source) if isinstance(source, str | PathLike) else None
    with located(path):
        records = some_records(
            file_records(Path(source)) if isinstance(source, str | PathLike) else records_of(source)
        )
        if name is None:
            if len(records) > 1:
                raise InputError(f"there are several materials; name one of them: {', '.join(records)}.")
            [name] = records
        if name not in records:
            raise InputError(f'there is no material "{name}". {suggest(name, records)}')
        material = _material(name, records[name], path.name if path else "")
    reasons = [flag.replace("_", " ") for flag in material.flags if flag not in _HELD_BY_UNCERTAINTY]
    if (verdict := material.measured().verdict) not in ("good", NOT_RECORDED):
        reasons.append(f"its run's verdict is {verdict.upper()}")
    if reasons:
        warnings.warn(
            f'the fit of "{name}" is flagged: {", ".join(reasons)}. '
            "See the report of its run before relying on K.",
            RangeWarning,
            stacklevel=2,
        )
    return material
