"""Keys, units and messages in a technician's words. A key that is not named here is shown as it is spelt."""

import re
from os import PathLike
from pathlib import Path

from flamrad.page.editing.accepted import declaration
from flamrad.page.editing.spots import RUN, Spot
from flamrad.run.keys.measurement_table import PLACES
from flamrad.units.kinds import Kind

_TABLE_TITLES = {
    "setup": "Line of sight",
    "scan_format": "Scans",
    "deposit": "For a deposit in an archive",
    "drum": "Monochromator",
    "wavelength": "Wavelength scale",
}
_TITLES = {
    "mean": "Averaging of a traverse",
    "band": "Band of the results",
    "symmetric": "The traverse is half of a symmetric flame",
    "corrected": "The readings are gas temperatures already",
    "retrieve": "Fit the spectrum",
    "unstated": "A value with no ± is",
    "window_at": "End at the window",
    "thermocouple.type": "Wire type",
    "thermocouple.table": "Table of EMF",
    "thermocouple.velocity": "Gas velocity",
    "drum.start": "Drum at time zero",
    "drum.rate": "Drum speed",
    "reference_temperature": "Room temperature",
    "pyrometer_emissivity": "Emissivity dial",
    "with_film": "Scan through the film",
    "without_film": "Scan without the film",
    "radiance": "Certificate",
    "gas_only": "Flame without particles",
    "backlit": "Flame with source behind",
    "source": "Source alone",
    "exclude": "Reason to exclude",
    "description": "Notes",
    "amount": "Amount of particles",
    "window": "Time to average",
    "missing": "Codes for no reading",
    "co2": "CO₂",
    "h2o": "H₂O",
    "emf": "EMF",
}
# By a kind's SI unit and its example. The first is offered first.
_UNITS = {
    ("m", "cm"): ("cm", "mm", "um", "m"),
    ("m", "um"): ("um", "nm"),
    ("1/m", "1/m"): ("/ mm", "1/m"),
    ("s", "min"): ("min", "s", "ms", "h"),
    ("1/s", "/ min"): ("/ min", "/ s"),
    ("K", "degC"): ("degC", "K"),
    ("Pa", "atm"): ("atm", "bar", "kPa"),
    ("V", "mV"): ("mV", "V"),
    ("kg/m^3", "kg/m^3"): ("g/m^3", "kg/m^3", "g/cm^3"),
    ("kg/s", "g/s"): ("g/s", "g/min", "kg/h"),
    ("m^3/s", "m^3/s"): ("m^3/s", "m^3/h", "l/min"),
    ("", "%"): ("", "%", "ppm"),
}
_KEY = re.compile(r'(?<![\w"./-])[a-z]+(?:[_.][a-z]+)+(?![\w"/-]|\.\w)')
_IN_TOML = re.compile(r"(?<=[.?]) [A-Z][^.]*?(?: = [{\[]|\[\[|[Aa]dd \w+ = ).*$")


def key_title(key: str, table: str = "") -> str:
    stem = re.sub(r"(?<=[a-z]{3})\d+$", "", key)
    number = key[len(stem) :]
    if known := _TITLES.get(f"{table}.{key}") or _TITLES.get(key):
        return known
    words = " ".join(_TITLES.get(part, part.replace("_", " ")) for part in stem.split("."))
    return f"{words[:1].upper()}{words[1:]} {number}".strip()


def table_title(key: str) -> str:
    return _TABLE_TITLES.get(key) or key_title(key)


def spot_title(spot: Spot) -> str:
    names = [step for step in spot.path if isinstance(step, str)]
    if names[:1] == ["materials"] and names[1:]:
        return f"{names[1]}: {key_title(names[-1]).lower()}" if names[2:] else names[1]
    if len(names) < 2:
        return table_title(spot.key)
    own = key_title(names[-1], names[-2])
    if names[-2] in ("units", "columns"):
        return f"{names[-2].capitalize()[:-1]} of the {names[-1]}"
    return own if names[0] == "setup" else f"{table_title(names[0])}: {own[:1].lower()}{own[1:]}"


def units_of(kinds: list[Kind], *present: str) -> list[str]:
    offered = (unit for kind in kinds for unit in _UNITS.get((kind.unit, kind.example), [kind.example]))
    return list(dict.fromkeys([*offered, *filter(None, present)]))


def unit_text(unit: str) -> str:
    for written, shown in (("degC", "°C"), ("^3", "³"), ("^2", "²"), ("um", "µm"), ("cm-1", "cm⁻¹")):
        unit = unit.replace(written, shown)
    return unit


def _key_in_words(key: re.Match[str]) -> str:
    *table, last = key[0].split(".")
    if table[:1] == ["measurement"] and declaration(Spot(RUN, (*table, last))):
        return f"“{key_title(last)}”"
    if table and any(declaration(Spot(home, (table[0], last))) for home in (RUN, "calibration.toml")):
        return f"“{spot_title(Spot(RUN, (table[0], last)))}”"
    return f"“{key_title(last)}”" if not table and last in PLACES else key[0]


def plain_words(text: str, file: str | PathLike[str] | None = None) -> str:
    """With titles for keys, and without a remedy that is written in TOML: the field is at hand."""
    text = _KEY.sub(_key_in_words, _IN_TOML.sub("", text))
    if file:
        return f"{Path(file).name}: {text}"
    return text[:1].upper() + text[1:] if re.match(r"[a-z]+ ", text) else text
