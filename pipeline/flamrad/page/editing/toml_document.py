"""Set or remove one key of a TOML file, keeping its comments and its order."""

import copy
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Item, Table

from flamrad.errors import InputError
from flamrad.run.draft.offers import toml_value
from flamrad.run.keys.validation import Location, walk

_GONE = "\N{SYMBOL FOR DELETE}"  # stands for a value while its line is looked for
_LINE = re.compile(
    rf'^([ \t]*)([^=\n#{{]+?) *= *"{_GONE}"[ \t]*(?:#[ \t]*([^\r\n]*))?(\r?\n|\Z)', re.MULTILINE
)
# A marked heading with its keys, but not the comments that lead up to the next heading.
_TABLE = re.compile(
    rf"^.*# {_GONE}\r?\n(?:(?:[ \t]*(?:#.*)?\r?\n)*+(?![ \t]*\[).+\n?)*(?:\r?\n)?", re.MULTILINE
)
_AS_TEXT = "cannot be changed at this key as it is laid out. Use “Edit as text”, below the form."


def at(node: Any, path: Location) -> Any:
    """None where there is no such key."""
    for step in path:
        if step not in (
            range(len(node)) if isinstance(node, list) else node if isinstance(node, dict) else ()
        ):
            return None
        node = node[step]
    return node


def _inline(value: Any) -> Any:
    return tomlkit.value(toml_value(value))


def _headed(value: Any, of_tables: bool = False) -> Any:
    """As a person would write it near the top of a file: under a heading of its own."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return AoT([_headed(block) for block in value])
    if not isinstance(value, dict):
        return _inline(value)
    table = tomlkit.table(of_tables or None)
    table.update({key: (_headed if of_tables else _inline)(child) for key, child in value.items()})
    return table


def _resolved(keys: dict[str, Any], path: Location, value: Any) -> tuple[Location, Any]:
    """The deepest place that exists or can be added, and what to put there."""
    depth = next(
        (n for n in range(len(path)) if not isinstance(at(keys, path[:n]), dict | list)), len(path) + 1
    )
    depth = min(depth, len(path))
    for step in reversed(path[depth:]):
        value = [value] if isinstance(step, int) else {step: value}
    old = at(keys, path[:depth])
    if (
        depth < len(path)
        and isinstance(value, dict)
        and isinstance(old, str)
        and re.search(r"\.[A-Za-z]", old)
    ):
        value = {"file": old} | value  # a data file that was given by its path alone
    return path[:depth], value


def _store(holder: Any, step: str | int, value: Any) -> None:
    if isinstance(step, int) and step >= len(holder):
        holder.append(value)
    else:
        holder[step] = value


def _checked(text: str, wanted: dict[str, Any]) -> str:
    if dict(walk(tomllib.loads(text))) != dict(walk(wanted)):
        raise InputError(_AS_TEXT)
    return text


def _with_braces_rewritten(text: str, path: Location, wanted: dict[str, Any]) -> str | None:
    """For a key within braces, which hold no comments: tomlkit would space them unevenly."""
    document = tomlkit.parse(text)
    for depth in range(1, len(path)):
        if isinstance(at(document, path[:depth]), InlineTable):
            at(document, path[: depth - 1])[path[depth - 1]] = _inline(at(wanted, path[:depth]))
            return _checked(tomlkit.dumps(document), wanted)
    return None


def with_key(text: str, path: Location, value: Any) -> str:
    try:
        wanted, document = tomllib.loads(text), tomlkit.parse(text)
        path, value = _resolved(wanted, path, value)
        _store(at(wanted, path[:-1]), path[-1], copy.deepcopy(value))
        if rewritten := _with_braces_rewritten(text, path, wanted):
            return rewritten
        holder = at(document, path[:-1])
        headed = (
            len(path) == 1 or isinstance(holder, AoT) or path[:-1] == ("materials",) or path[1:] == ("cells",)
        )
        if (
            headed
            and isinstance(value, dict | list)
            and isinstance(holder, Table | AoT | tomlkit.TOMLDocument)
        ):
            try:
                _store(holder, path[-1], _headed(value, path == ("materials",)))
                return _checked(tomlkit.dumps(document), wanted)
            except (InputError, ValueError):  # among dotted keys, a heading would swallow those that follow
                holder = at(document := tomlkit.parse(text), path[:-1])
        _store(holder, path[-1], _inline(value))
        return _checked(tomlkit.dumps(document), wanted)
    except (TOMLKitError, ValueError, TypeError, KeyError):
        raise InputError(_AS_TEXT) from None


def without_key(text: str, path: Location) -> str:
    """A comment beside the key stays, on a line of its own."""
    try:
        wanted, document = tomllib.loads(text), tomlkit.parse(text)
        if (old := at(wanted, path)) is None:
            return text
        del at(wanted, path[:-1])[path[-1]]
        if rewritten := _with_braces_rewritten(text, path, wanted):
            return rewritten
        if isinstance(path[-1], str) and not isinstance(old, dict):
            marked = tomlkit.parse(text)
            at(marked, path[:-1])[path[-1]] = _GONE
            kept, count = _LINE.subn(
                lambda m: f"{m[1]}# {m[2]}: {m[3]}{m[4]}" if m[3] else "", marked.as_string()
            )
            if count:
                return _checked(kept, wanted)
        if isinstance(at(document, path), Table):
            with suppress(InputError):  # it has tables below it, which go with it
                return _checked(_TABLE.sub("", with_comment(text, path, _GONE)), wanted)
        del at(document, path[:-1])[path[-1]]
        return _checked(tomlkit.dumps(document), wanted)
    except (TOMLKitError, ValueError, TypeError, KeyError):
        raise InputError(_AS_TEXT) from None


def _items(node: Any, path: Location = ()) -> Iterator[tuple[Location, Item]]:
    if isinstance(node, AoT):
        children: list[tuple[Any, Any]] = list(enumerate(node.body))
    else:
        body = node.value.body if isinstance(node, Table) else getattr(node, "body", ())
        children = [(key.key, item) for key, item in body if key]
    for step, item in children:
        if not (isinstance(item, Table) and item.is_super_table()):  # which has no heading of its own
            yield (*path, step), item
        yield from _items(item, (*path, step))


@lru_cache(16)
def comments(text: str) -> dict[Location, str]:
    """What stands beside each key or heading."""
    try:
        return {path: item.trivia.comment.lstrip("# ") for path, item in _items(tomlkit.parse(text))}
    except TOMLKitError:
        return {}


def with_comment(text: str, path: Location, comment: str) -> str:
    document = tomlkit.parse(text)
    for own, item in _items(document):
        if own == path:
            item.trivia.comment_ws, item.trivia.comment = ("  ", f"# {comment}") if comment else ("", "")
    return tomlkit.dumps(document)
