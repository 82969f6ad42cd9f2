"""Check a file's contents against its model, and word each fault for the user."""

import copy
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from flamrad.errors import suggest
from flamrad.run.keys.data_files import Section
from flamrad.run.keys.marks import PLACEHOLDER, STILL_MARKED

Location = tuple[int | str, ...]
Model = TypeVar("Model", bound=Section)

_MOST_FAULTS = 1000  # that are worded; each takes a search for the key that was meant
_EXPECTED = {
    "model_type": "a table of keys",
    "dict_type": "a table of keys",
    "list_type": "a list in [ ]; a block that repeats takes double brackets, as in [[measurement]]",
    "tuple_type": "a list in [ ]",
    "string_type": "text in quotes",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
}


def walk(node: Any, location: Location = ()) -> Iterator[tuple[Location, Any]]:
    """Every leaf of a file's contents or of a model, with its place."""
    if isinstance(node, BaseModel | dict):
        for key, child in dict(node).items():
            yield from walk(child, (*location, key))
    elif isinstance(node, list | tuple):
        for index, child in enumerate(node):
            yield from walk(child, (*location, index))
    else:
        yield location, node


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def _keys_beside(model: type[BaseModel], location: Location) -> list[str]:
    for step in location[:-1]:
        if isinstance(step, str) and step in model.model_fields:
            model = _model_in(model.model_fields[step].annotation) or model
    return list(model.model_fields)


def _wording(model: type[BaseModel], location: Location, error: ErrorDetails) -> str:
    kind = error["type"]
    if kind == "extra_forbidden":
        return (
            f'"{location[-1]}" is not a key here. {suggest(str(location[-1]), _keys_beside(model, location))}'
        )
    if kind == "missing" and location == ("format",):
        return "this key is missing. Start the file with the line: format = 1"
    if kind == "missing":
        return "this is missing. Add it."
    if kind == "value_error":
        return str(error["ctx"]["error"])
    if kind in _EXPECTED:
        return f"this must be {_EXPECTED[kind]}."
    return f"{error['msg'].replace('Input should', 'this must').replace(' after validation', '')}."


def _remove(raw: dict[str, Any], location: Location) -> None:
    """Drop the deepest part of the location that exists; a list's entry is marked with None."""
    node: Any = raw
    holder: tuple[Any, int | str] | None = None
    for step in location:
        in_list = isinstance(node, list) and isinstance(step, int) and step < len(node)
        if not (in_list or (isinstance(node, dict) and step in node)):
            break
        holder, node = (node, step), node[step]
    if holder:
        holder[0][holder[1]] = None


def _pruned(node: Any) -> Any:
    if isinstance(node, dict):
        return {key: _pruned(child) for key, child in node.items() if child is not None}
    return [_pruned(child) for child in node if child is not None] if isinstance(node, list) else node


def validate(
    model: type[Model], raw: dict[str, Any], folder: Path, report: Callable[[Location, str], None]
) -> Model | None:
    """Report every fault. Return the model without the faulty keys, so that its files can be checked too."""
    drafts = [at for at, leaf in walk(raw) if isinstance(leaf, str) and leaf.startswith(PLACEHOLDER)]
    for location in drafts:
        report(location, STILL_MARKED)
    remaining = copy.deepcopy(raw)
    for attempt in range(6):
        if attempt:
            remaining = (
                _pruned(remaining) | {"format": 1} | ({"name": "-"} if "name" in model.model_fields else {})
            )
        try:
            found = model.model_validate(remaining, context={"folder": folder})
            if attempt or not drafts:
                return found
        except ValidationError as errors:
            reported = set(drafts)
            for error in errors.errors():
                location = _location(error)
                explained = any(location[:depth] in reported for depth in range(len(location) + 1))
                if not attempt and not explained and len(reported) < len(drafts) + _MOST_FAULTS:
                    report(location, _wording(model, location, error))
                    reported.add(location)
                _remove(remaining, location)
        for location in () if attempt else drafts:  # a mark passes for a name or a unit
            _remove(remaining, location)
    return None


def _location(error: ErrorDetails) -> Location:
    """The place in the file, without the names that pydantic gives to a union's members."""
    location = error["loc"]
    for table in ("columns", "sheet"):
        if table in location[:-1]:
            location = location[: location.index(table) + (2 if table == "columns" else 1)]
    return tuple(step for step in location if step not in ("<value>", "<name>", "<table>", "[key]"))
