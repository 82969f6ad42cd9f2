"""A table of a drafted file: the keys that it states, and each other key of its model as a comment."""

import json
import re
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Any

from flamrad.run.keys.data_files import Section
from flamrad.run.keys.marks import PLACEHOLDER
from flamrad.run.keys.validation import walk

INTRODUCTION = (
    "# Drafted by flamrad init. Type over each mark in capitals, and keep its quotes. Delete a line that",
    '# does not apply. Give a value its unit and, if you know it, a standard uncertainty: "19.6 ± 0.1 cm".',
    "# A key behind a # shows its default, or else an example. To state it, remove the #.",
    "format = 1",
)

# The readers work these out, and ask for one by name when a file leaves it in doubt.
NOT_OFFERED = {"decimal", "separator", "encoding", "sheet", "header_line", "date_order"}

# By key, or by the model's name and the key where two models use one word.
EXAMPLES: dict[str, Any] = {
    "absorption_exponent": 1,
    "air_transmittance": "air.csv",
    "band": ["1.25 um", "7.5 um"],
    "breadth": "10 cm",
    "chart_speed": "2 cm/min",
    "chart_width": "25 cm",
    "columns": {"wavelength": 1, "signal": 2},
    "conductivity": "70 W/m/K",
    "correlation": "holman",
    "dark": "dark.csv",
    "date": "2024-03-31",
    "density": "1300 kg/m^3",
    "diameter": "0.1 ± 0.005 mm",
    "diameters": ["50 um", "100 um"],
    "dispersion_constant": 5.3,
    "Blackbody.emissivity": "0.99 ± 0.005",
    "emissivity": "0.25 ± 0.05",
    "far_wall_temperature": "50 degC",
    "feed_rate": "0.6 g/s",
    "frames": "2 to 10",
    "full_scale": "10 mV",
    "gas_flow": "0.02 m^3/s",
    "gas_flow_pressure": "1 atm",
    "gas_flow_temperature": "0 degC",
    "grating": "150 / mm",
    "harmless_settings": ["Fan speed"],
    "loading": "3.4 g/m^3",
    "material": "coal",
    "missing": [-999],
    "optical_constants": "soot",
    "path_length": "20 cm",
    "points": [[1200, "2.7 um"], [950, "4.26 um"]],
    "prism": "NaCl",
    "pyrometer_background": "50 degC",
    "pyrometer_emissivity": 1,
    "pyrometer_band": ["0.9 um", "2.6 um"],
    "radiating_temperature": "1400 K",
    "rate": "-44.44 / min",
    "reference_junction": "0 degC",
    "reference_temperature": "22 degC",
    "refractive_index": [1.8, 0.5],
    "rows": "100 to 111",
    "shape": "cylinder",
    "sizes": {"median_diameter": "20 um", "geometric_deviation": 1.5},
    "Drum.slit": 5,
    "slit": "0.05 um",
    "Drum.start": 1900,
    "start": "1 min",
    "support_diameter": "0.5 mm",
    "support_emissivity": 0.25,
    "table": "emf.csv",
    "temperature": "1000 ± 2 degC",
    "type": "R",
    "units": {"signal": "mV"},
    "velocity": "4 m/s ± 20 %",
    "volume_fraction": "2 ppm",
    "wall_temperature": "50 degC",
    "wire_length": "10 mm",
    "zero": "0.05 mV",
}


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{toml_key(key)} = {toml_value(child)}' for key, child in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def comment(text: str) -> str:
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


def count_marks(value: Any) -> int:
    return sum(leaf == PLACEHOLDER for _, leaf in walk(value))


@cache
def _properties(model: type[Section]) -> dict[str, Any]:
    return dict(model.model_json_schema()["properties"])


def choices(model: type[Section], key: str) -> list[Any]:
    schema = _properties(model)[key]
    if schema.get("type") == "boolean":
        return [True, False]
    return list(dict.fromkeys(leaf for at, leaf in walk(schema) if {"enum", "const"} & set(at[-2:])))


def default_of(model: type[Section], key: str) -> Any:
    field = model.model_fields[key]
    return (
        None
        if field.is_required() or field.default_factory or field.default in ("", (), {})
        else field.default
    )


def example_of(model: type[Section], key: str) -> Any:
    return EXAMPLES.get(f"{model.__name__}.{key}", EXAMPLES.get(key, next(iter(choices(model, key)), None)))


def _meaning(model: type[Section], key: str) -> str:
    text = " ".join(_properties(model)[key].get("description", "").split())
    allowed = [toml_value(choice) for choice in choices(model, key)]
    if len(allowed) < 2 or all(choice in text for choice in allowed):
        return text
    return f"{text} Choose {', '.join(allowed[:-1])} or {allowed[-1]}."


def _hint(model: type[Section], key: str) -> str:
    text, example, default = _meaning(model, key), example_of(model, key), default_of(model, key)
    if example is not None and example not in choices(model, key) and toml_value(example) not in text:
        return f"{text} For example {toml_value(example)}."
    return text if default is None else f"{text} The default is {toml_value(default)}."


def section(
    heading: str,
    model: type[Section],
    stated: Mapping[str, Any],
    notes: Mapping[str, str] | None = None,
    without: Collection[str] = (),
    examples: Mapping[str, Any] | None = None,
) -> Iterator[str]:
    """`notes` replace the usual comments of stated keys, and the keys in `without` are not offered."""
    if heading:
        yield from ("", heading)
    for key, value in stated.items():
        note = (notes or {}).get(key) or (_hint(model, key) if count_marks(value) else _meaning(model, key))
        yield f"{key} = {toml_value(value)}  {comment(note)}"
    for key in model.model_fields:
        if key not in (*stated, *without, *NOT_OFFERED):
            default = default_of(model, key)
            value = (examples or {}).get(key, example_of(model, key) or "") if default is None else default
            yield comment(
                f"{key} = {toml_value(value)}  # {'Example. ' * (default is None)}{_meaning(model, key)}"
            )
