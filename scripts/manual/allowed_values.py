"""Say in words which values a key of a run file takes, from its type in the models."""

import inspect
import json
import math
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

from flamrad.run.keys import fields as f
from flamrad.run.keys.data_files import Span

NAMED = {
    f.Date: "a date, such as `2024-03-31`",
    f.Name: "a line of text",
    f.OutputName: "a name fit for a file",
    Span: "a whole number, or `[first, last]`",
}
PLAIN = {
    str: "text",
    int: "a whole number",
    float: "a bare number",
    Path: "a path",
}


def either(forms) -> str:
    *others, last = dict.fromkeys(forms)
    return f"{', '.join(others)} or {last}" if others else last


def limits(lowest=-math.inf, highest=math.inf, positive=False, unit="") -> str:
    def shown(number):
        return f"{number:,.10g}".replace("-", "−")

    highest = math.inf if highest >= 1e30 else highest  # only keeps the arithmetic finite
    if highest < math.inf:
        start = "above 0 and up" if positive else f"from {shown(lowest)}"
        return f" {start} to {shown(highest)} {unit}".rstrip()
    return " above 0" if positive else f" of {shown(lowest)} or more" if lowest > -math.inf else ""


def quantity(validator) -> str:
    """The arguments that `fields.quantity` was called with."""
    given = inspect.getclosurevars(validator.func).nonlocals
    kinds = given["allowed"]
    names = [kind.name.replace("plain ", "").replace(" (per steradian)", "") for kind in kinds]
    names[1:] = [name.partition(" ")[2] for name in names[1:]]  # one article serves them all
    return either(names) + limits(given["lowest"], given["highest"], given["positive"], kinds[0].unit)


def annotated(base, notes, tables) -> list[str]:
    notes = [inner for note in notes for inner in getattr(note, "metadata", [note])]
    for named, words in NAMED.items():
        if any(note is get_args(named)[1] for note in notes):
            return [words]
    for note in notes:
        if get_origin(stated := getattr(note, "json_schema_input_type", None)) is Literal:
            return forms(stated, tables)
    if base is f.Value:
        return [quantity(notes[0])]
    bounds = {key: getattr(note, key) for note in notes for key in ("ge", "gt", "le") if hasattr(note, key)}
    if bounds:
        return [PLAIN[base] + limits(bounds.get("ge", 0), bounds.get("le", math.inf), "gt" in bounds)]
    return forms(base, tables)


def forms(kind, tables) -> list[str]:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return annotated(parts[0], parts[1:], tables)
    if origin in (Union, UnionType):
        return [form for part in parts if part is not NoneType for form in forms(part, tables)]
    if origin is Literal:
        return [f"`{json.dumps(choice)}`" for choice in parts]
    if origin is list or (origin is tuple and parts[-1] is ...):
        return [rf"\[{allowed(parts[0], tables)}, …\]"]
    if origin is tuple:
        first, second = (allowed(part, tables) for part in parts)
        return [rf"\[{first}, {'another' if first == second else second}\]"]
    if origin is dict:
        return [f"{{ NAME = {allowed(parts[1], tables)} }}"]
    return ["`true`", "`false`"] if kind is bool else [(PLAIN | tables)[kind]]


def allowed(kind, tables: dict[type, str]) -> str:
    """`tables` has the words for each model. A type that is not known here raises a KeyError."""
    return either(forms(kind, tables))
