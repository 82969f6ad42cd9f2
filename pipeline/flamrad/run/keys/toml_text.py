"""TOML as text editors and word processors leave it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from flamrad.errors import InputError
from flamrad.formats.text import decode, read_bytes

_LARGEST = 20_000_000  # bytes
DEEPEST = 32  # parts of a dotted key, or brackets within brackets; a run file needs five
_MOST_VALUES = 200_000  # ten thousand measurements of fifteen keys each
_QUOTED = re.compile(
    r'''"""(?s:.*?)(?:"""|\Z)|\'\'\'(?s:.*?)(?:\'\'\'|\Z)|"(?:[^"\\\n]|\\.?)*+"?|'[^'\n]*+'?|#.*'''
)
_LONG_KEY = re.compile(rf"(?:\.[\w \t-]*+){{{DEEPEST}}}")
_WINDOWS_PATH = re.compile(r'(?<=[=\[,\s])"(?=[^"\n\\]*+\\)[^"\n]*\.\w{1,5}"')
_SEPARATOR = re.compile(r"\\\\|\\(?!u[0-9a-fA-F]{4})")
_TYPOGRAPHY = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "\xa0": " ", "−": "-"})


def _hint(line: str) -> str:
    if "\\" in line:
        return "Write paths with / in place of \\."
    if re.search(r"=\s*[-+]?\d+,\d", line):
        return "Use a decimal point, not a comma."
    if re.search(r"=\s*[^\s\"'\[{]", line):
        return 'Put text, and any value with a unit, in straight quotes: length = "19.6 cm".'
    return "Each line is a [table] heading or key = value, and a key may stand only once in its table."


def _check_limits(text: str, path: Path) -> None:
    """The parser's time and memory grow with the square of a key's length."""
    bare = _QUOTED.sub(lambda quoted: "x" + "\n" * quoted[0].count("\n"), text)

    def over(what: str, at: int) -> InputError:
        line = bare.count("\n", 0, at) + 1
        return InputError(f"{what}. Check that this is the right file.", path, f"line {line}")

    if key := _LONG_KEY.search(bare):
        raise over(f"a key is over the limit of {DEEPEST} dotted parts", key.start())
    depth = 0
    for count, mark in enumerate(re.finditer(r"[][{}=,]", bare)):
        depth = max(depth + (mark[0] in "[{") - (mark[0] in "]}"), 0)
        if depth > DEEPEST:
            raise over(f"brackets are nested over the limit of {DEEPEST} deep", mark.start())
        if count > _MOST_VALUES:
            raise over(
                f"the file is over the limit of {_MOST_VALUES:,} keys, values and brackets", mark.start()
            )


def mended_versions(text: str) -> list[str]:
    """With forward slashes in its paths; and, for when that is no TOML, with plain quotes too."""
    # TOML would read the \t and \n of "data\test\new.csv" as control characters.
    return [
        _WINDOWS_PATH.sub(lambda match: _SEPARATOR.sub("/", match[0]), version)
        for version in (text, text.translate(_TYPOGRAPHY))
    ]


def read_toml(path: Path) -> dict[str, Any]:
    data = read_bytes(path)
    if len(data) > _LARGEST:
        raise InputError("is over 20 MB, too large for a run or calibration file. Check the path.", path)
    text, plain = mended_versions(decode(data, path))
    try:
        try:
            _check_limits(text, path)
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            _check_limits(plain, path)
            return tomllib.loads(plain)
    except (ValueError, RecursionError) as error:
        where = re.search(r" \(at line (\d+), column \d+\)", str(error))
        if where is None:
            raise InputError(f"is not valid TOML: {error}. Close each quote and bracket.", path) from None
        line = text.split("\n")[int(where[1]) - 1].strip()
        fault = str(error).replace(where[0], "")
        raise InputError(
            f"cannot read `{line[:80]}` ({fault}). {_hint(line)}", path, f"line {where[1]}"
        ) from None
