"""The keys of [thermocouple]. The docstrings are the help text of the JSON Schema."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Field, Tag

from flamrad.physics.thermocouples.convection import CORRELATIONS
from flamrad.physics.thermocouples.its90 import SEGMENTS
from flamrad.run.keys import fields as f
from flamrad.run.keys.data_files import AnyDataFile, Section
from flamrad.run.keys.fields import default, one_of
from flamrad.units import kinds

Conductivity = Annotated[f.Value, f.quantity(kinds.CONDUCTIVITY, positive=True), f.AS_WRITTEN]


class Coating(Section):
    coated: f.Temperature
    """Reading of the coated wire."""
    bare: f.Temperature
    """Reading of a bare wire at the same place."""
    bare_diameter: f.Length
    """Diameter of the bare wire."""
    bare_emissivity: f.Fraction
    """Emissivity of the bare wire."""
    velocity: f.Speed
    """Gas velocity at that place."""


def _emissivity_form(raw: Any) -> str:
    if isinstance(raw, dict | Coating):
        return "<table>"
    return "<name>" if isinstance(raw, str) and raw.strip()[:1].isalpha() else "<value>"


def _velocity_form(raw: Any) -> str:
    is_path = isinstance(raw, str) and re.search(r"\.[A-Za-z]{2,5}$", raw)
    return "<table>" if is_path or isinstance(raw, dict | Section) else "<value>"


def _composition(raw: Any) -> Any:
    if isinstance(raw, str) and ":" in raw:  # cantera's own notation
        return {name.strip(): part for name, _, part in (item.partition(":") for item in raw.split(","))}
    return raw


class Thermocouple(Section):
    type: Annotated[str, one_of(*SEGMENTS)] | None = None
    """The ITS-90 letter, for a traverse in EMF."""
    table: AnyDataFile | None = None
    """A table of temperature and EMF against the ice point, in place of type."""
    reference_junction: f.Temperature | None = None
    """Temperature of the reference junction, for a traverse in EMF."""
    offset: f.TemperatureOffset = default("0 K")
    """Added to each reading, and to a typed temperature. Its uncertainty is the wire's calibration's."""
    corrected: bool = False
    """True if the readings are gas temperatures already."""
    shape: Annotated[str, one_of("cylinder", "sphere")] | None = None
    """The junction's shape."""
    correlation: Annotated[str, one_of(*CORRELATIONS)] | None = None
    """By default holman for a cylinder, and ranz-marshall for a sphere."""
    nusselt_factor: f.Factor = default(1)
    """Multiplies the Nusselt number. Its uncertainty is that of the correlation."""
    diameter: f.Length | None = None
    """The junction's diameter, unless the traverse has a column for it."""
    diameters: list[f.Length] = Field(default_factory=list)
    """For wires of several sizes: the diameter for each of the traverse's columns of readings."""
    zero_diameter: bool = False
    """True to extrapolate the readings of several wires to zero diameter. It needs no emissivity."""
    emissivity: (
        Annotated[
            Annotated[f.Fraction, Tag("<value>")]
            | Annotated[str, one_of("platinum"), Tag("<name>")]
            | Annotated[Coating, Tag("<table>")],
            Discriminator(_emissivity_form),
        ]
        | None
    ) = None
    """A number, "platinum", or the readings of a coated and a bare wire."""
    velocity: (
        Annotated[
            Annotated[f.Speed, Tag("<value>")] | Annotated[AnyDataFile, Tag("<table>")],
            Discriminator(_velocity_form),
        ]
        | None
    ) = None
    """A value or a file of position and velocity, unless the traverse has a column for it."""
    gas: Annotated[
        Annotated[str, one_of("air"), Tag("<name>")]
        | Annotated[dict[str, Annotated[float, Field(ge=0, le=100)]], Tag("<table>")],
        Discriminator(lambda raw: "<table>" if isinstance(raw, dict) else "<name>"),
        BeforeValidator(_composition, json_schema_input_type=str | dict[str, float]),
    ] = "air"
    """Either "air" or mole fractions, such as { N2 = 0.72, CO2 = 0.09, H2O = 0.19 }."""
    gas_emissivity: f.Fraction = default(0)
    """Emissivity of the gas between the junction and the walls."""
    radiating_temperature: f.Temperature | None = None
    """Temperature of that gas. By default, the local gas temperature."""
    wire_length: f.Length | None = None
    """The wire's whole length between its supports, to correct for conduction."""
    support_diameter: f.Length | None = None
    """Diameter of the supports, for conduction."""
    conductivity: Conductivity | None = None
    """Thermal conductivity of the wire, for conduction."""
    support_emissivity: f.Fraction | None = None
    """Emissivity of the supports. By default, the junction's."""

    @property
    def correlation_name(self) -> str | None:
        return self.correlation or {"cylinder": "holman", "sphere": "ranz-marshall"}.get(self.shape or "")
