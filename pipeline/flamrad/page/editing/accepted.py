"""What a key accepts, read from the run file's models; and its value as the text of a field."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from flamrad.errors import InputError
from flamrad.page.editing.spots import RUN, Spot
from flamrad.run.keys import table_cells
from flamrad.run.keys.calibration import Calibration
from flamrad.run.keys.data_files import Section
from flamrad.run.keys.fields import QuantityValidator, Value
from flamrad.run.keys.measurement_table import place_of
from flamrad.run.keys.run_file import RunFile
from flamrad.run.keys.validation import Location
from flamrad.units.kinds import Kind


@dataclass
class Accepted:
    """Every form that a key's value may take."""

    kinds: list[Kind] = field(default_factory=list)  # of a quantity
    choices: list[str] = field(default_factory=list)
    types: set[Any] = field(default_factory=set)  # such as Path, bool, list and tuple
    table: type[Section] | None = None  # its own keys, as a data file's entry or a coating has
    by_name: bool = False

    def learn(self, annotation: Any) -> None:
        origin, parts = get_origin(annotation), get_args(annotation)
        if isinstance(annotation, QuantityValidator):
            self.kinds += annotation.allowed
        elif get_origin(offered := getattr(annotation, "json_schema_input_type", None)) is Literal:
            self.choices += map(str, get_args(offered))
        elif str in get_args(offered):  # a text that stands for a table, such as an author's name
            self.by_name = True
        elif isinstance(annotation, type) and issubclass(annotation, Section):
            self.table = annotation
            self.types |= {Path} if "file" in annotation.model_fields else set()
        elif origin is not Literal:
            if isinstance(own := origin or annotation, type):
                self.types.add(tuple if own is tuple and ... not in parts else list if own is tuple else own)
            for part in parts:
                self.learn(part)

    @property
    def is_file(self) -> bool:
        return Path in self.types

    @property
    def is_pair(self) -> bool:
        return tuple in self.types and list not in self.types

    @property
    def is_plain(self) -> bool:
        """Whether it can be typed in one field, and is not only a table of keys."""
        return self.table is None or self.is_file or self.by_name or bool(self.kinds or self.choices)


@cache
def accepted(model: type[Section], key: str) -> Accepted:
    found, declared = Accepted(), model.model_fields[key]
    for annotation in (declared.annotation, *declared.metadata):
        found.learn(annotation)
    return found


def block_path(key: str) -> Location:
    """Where a logbook's column stands in a [[measurement]] block. A key of every scan is the first's."""
    place = place_of(key) or ()
    steps: list[str | int] = [*".".join(place).split(".")]
    if place[:1] == ("scans",):
        steps[1] = int(place[1] or 1) - 1
    return tuple(steps[:-1] if steps[-1] == "file" else steps)


@lru_cache(4096)
def declaration(spot: Spot) -> tuple[type[Section], str] | None:
    """The model and the key that govern a spot; None if there is no such key."""
    model: type[Section] | None = Calibration if isinstance(spot.home, str) and spot.home != RUN else RunFile
    path = spot.path if isinstance(spot.home, str) else ("measurement", *block_path(spot.key))
    found, named = None, False
    for step in path:
        if isinstance(step, int) or named:  # an entry of a list, or a name of the user's own
            named = False
        elif model and step in model.model_fields:
            found, named = (model, step), dict in accepted(model, step).types
            model = accepted(model, step).table
        else:
            return None
    return found


def accepted_at(spot: Spot) -> Accepted:
    if isinstance(spot.home, int) and spot.key == table_cells.AMOUNT:
        return Accepted(kinds=[*table_cells.AMOUNT_KINDS])
    return accepted(*found) if (found := declaration(spot)) else Accepted()


def as_text(value: Any) -> str:
    if isinstance(value, dict):
        return str(value["file"]) if "file" in value else ", ".join(f"{k}: {v}" for k, v in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(" = ".join(map(str, v)) if isinstance(v, list) else as_text(v) for v in value)
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)


def _number(text: str) -> str | int | float:
    if re.fullmatch(r"-?\d{1,15}", text):
        return int(text)
    return float(text) if re.fullmatch(r"-?\d+\.\d+", text) else text


def as_value(spot: Spot, text: str) -> Any:
    """The reverse of `as_text`. What cannot be understood stays text, for the run file's reader to refuse."""
    takes, parts = accepted_at(spot), [part.strip() for part in re.split("[;\n]", text) if part.strip()]
    if "columns" in spot.path[-2:-1] or spot.key == "sheet":
        listed = len(parts) > 1 and spot.key != "sheet"
        return [*map(table_cells.column_choice, parts)] if listed else table_cells.column_choice(text)
    if bool in takes.types and text in ("true", "false"):
        return text == "true"
    if text in takes.choices or takes.is_file or not takes.types & {Value, int, float, list, tuple}:
        return text
    if takes.types >= {list, tuple}:
        return [[_number(half.strip()) for half in part.split("=")] for part in parts]
    if list in takes.types:
        return [*map(_number, parts)]
    with suppress(InputError):
        if tuple in takes.types and isinstance(limits := table_cells.limits(text, None), list):
            return [_number(limit.strip()) for limit in limits]
    return _number(text)
