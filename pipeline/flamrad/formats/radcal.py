"""RADCAL.IN, the input of NIST's RADCAL: one line of sight as Fortran namelist groups amid free text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from flamrad.errors import InputError, Problems, suggest
from flamrad.formats.text import decode, read_bytes
from flamrad.physics.gas import ATMOSPHERE, SPECIES, Paths
from flamrad.physics.gas.limits import CLEAR_GASES, faults
from flamrad.physics.gas.paths import impossible

_NAMES = {name: name.upper() for name in (*SPECIES, *CLEAR_GASES)} | {"c5h8o2": "MMA"}  # RADCAL's own
_SEGMENT = {"T": "temperature", "LENGTH": "length", "PRESSURE": "pressure", "FV": "soot"} | {
    f"X{own}": name for name, own in _NAMES.items()
}
_KEYS = {
    "HEADER": ("TITLE", "CHID"),
    "BAND": ("OMMIN", "OMMAX", "LAMBDAMIN", "LAMBDAMAX"),
    "WALL": ("TWALL",),
    "PATH_SEGMENT": tuple(_SEGMENT),
}
_OPENING = re.compile(r"![^\n]*|[&$](?P<name>[A-Za-z]\w*)")
_SPACE = re.compile(r"(?:[\s,]|![^\n]*)*+")
_CLOSING = re.compile(r"/(?![\d.])|[&$]END\b", re.IGNORECASE)
_ENTRY = re.compile(
    r"""(?P<key>[A-Za-z]\w*)\s*=(?:\s|![^\n]*)*+(?P<value>"(?:[^"\n]|"")*+"|'(?:[^'\n]|'')*+'|[^\s,/!&=]++)"""
)
_REAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([ED][-+]?\d+)?", re.IGNORECASE | re.ASCII)
_SIGNATURE = re.compile(rf"^[^!\n]*?[&$]({'|'.join(_KEYS)})\b", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class RadcalCase:
    """A path, and its limits in 1/m: 0 or infinity where the file gives none."""

    title: str
    chid: str
    paths: Paths
    lower: float
    upper: float


@dataclass(frozen=True)
class _Group:
    name: str
    line: int
    entries: dict[str, tuple[str, int]]  # the value as written, and its line


def is_radcal(text: str) -> bool:
    return _SIGNATURE.search(text) is not None


def _groups(text: str, file: Path) -> Iterator[_Group]:
    def line(at: int) -> int:
        return text.count("\n", 0, at) + 1

    def fault(message: str, at: int) -> InputError:
        return InputError(message, file, f"line {line(at)}")

    at = 0
    while opening := _OPENING.search(text, at):
        at, name = opening.end(), (opening["name"] or "").upper()
        before = text[text.rfind("\n", 0, opening.start()) + 1 : opening.start()].strip()
        first = _SPACE.match(text, at).end()  # type: ignore[union-attr]
        # A sentence may hold an ampersand, or speak of a group without being one.
        if not name or not (_ENTRY.match(text, first) or (name in _KEYS and not before)):
            continue
        if name not in _KEYS:
            if before and not before.endswith("/"):
                continue
            raise fault(f'there is no group "&{name}". {suggest(name, _KEYS)}', at)
        if before.startswith("#"):
            raise fault(f'"#" does not hide &{name} from RADCAL. Put "!" before it, or remove the "#".', at)
        group, at = _Group(name, line(at), {}), first
        while not (closing := _CLOSING.match(text, at)):
            entry = _ENTRY.match(text, at)
            if entry is None and text[at : at + 1] in ("", "&", "$"):
                raise fault(f'&{name} is not closed. End it with "/".', opening.start())
            if entry is None:
                raise fault(
                    f'cannot read "{text[at : at + 30].splitlines()[0]}" in &{name}. Write KEY = value, with '
                    'a decimal point and no unit, put text in quotes, and end the group with "/".',
                    at,
                )
            key = entry["key"].upper()
            if key in group.entries:
                raise fault(f"{key} is given twice in this &{name}. Keep one.", at)
            group.entries[key] = entry["value"], line(at)
            at = _SPACE.match(text, entry.end()).end()  # type: ignore[union-attr]
        at = closing.end()
        yield group


def _numbers(group: _Group, file: Path, problems: Problems) -> dict[str, float]:
    """The group's values by key, less those that it has reported and absent foreign species."""
    found = {}
    for key, (value, line) in group.entries.items():
        number = float(value.upper().replace("D", "E")) if _REAL.fullmatch(value) else None
        if key not in _KEYS[group.name]:
            if group.name != "PATH_SEGMENT" or not key.startswith("X"):
                message = f'&{group.name} has no key "{key}". {suggest(key, _KEYS[group.name])}'
            elif number != 0:
                known = ", ".join(_NAMES[name] for name in SPECIES)
                message = f"{key}: there are no band parameters for {key[1:]}. Use only {known} and soot."
            else:
                continue
            problems.add(message, file, f"line {line}")
        elif number is not None:
            found[key] = number
        elif group.name != "HEADER":
            problems.add(f"{key} = {value[:30]} is not a number. Write it like 1.5E-3.", file, f"line {line}")
    return found


def _segment(group: _Group, file: Path, problems: Problems) -> dict[str, float]:
    known = len(problems.found)
    values = {_SEGMENT[key]: value for key, value in _numbers(group, file, problems).items()}
    if missing := [key for key in ("T", "LENGTH", "PRESSURE") if key not in group.entries]:
        needs = "Each segment needs T (K), LENGTH (m) and PRESSURE (atm)."
        problems.add(f"this segment has no {' or '.join(missing)}. {needs}", file, f"line {group.line}")
    if len(problems.found) == known:
        values["pressure"] *= ATMOSPHERE
        for name, _, remedy in faults({name: np.array(value) for name, value in values.items()}):
            key = next((key for key in group.entries if name and _SEGMENT.get(key) == name), None)
            line = group.entries[key][1] if key else group.line
            problems.add(f"{key} {remedy}" if key else remedy, file, f"line {line}")
    return values


def _limits(band: dict[str, float]) -> tuple[float, float]:
    if {key[0] for key in band} == {"O", "L"}:
        raise InputError("&BAND has both wavenumbers and wavelengths. Keep OMMIN and OMMAX, or the others.")
    if all(value > 0 for value in band.values()):
        lower = 1e6 / band["LAMBDAMAX"] if "LAMBDAMAX" in band else 100 * band.get("OMMIN", 0.0)
        upper = 1e6 / band["LAMBDAMIN"] if "LAMBDAMIN" in band else 100 * band.get("OMMAX", np.inf)
        if lower < upper:
            return lower, upper
    raise InputError("the limits of &BAND must be positive, with the minimum below the maximum. Mend them.")


def _unquoted(value: str) -> str:
    return (value[1:-1].replace(value[0] * 2, value[0]) if value[:1] in ("'", '"') else value).strip()


def parse_radcal(text: str, file: Path) -> RadcalCase:
    problems, segments = Problems(), []
    single: dict[str, _Group] = {}
    for group in _groups(text, file):
        if group.name == "PATH_SEGMENT":
            segments.append(_segment(group, file, problems))
        elif single.setdefault(group.name, group) is not group:
            problems.add(f"this is a second &{group.name}. Keep one.", file, f"line {group.line}")
    header, band, wall = (single.get(name, _Group(name, 1, {})) for name in ("HEADER", "BAND", "WALL"))
    _numbers(header, file, problems)
    with problems.gather(file, f"line {band.line}"):
        lower, upper = _limits(_numbers(band, file, problems))
    wall_temperature = _numbers(wall, file, problems).get("TWALL", 0.0)
    for _, _, remedy in faults({"wall_temperature": np.array(wall_temperature)}):
        problems.add(f"TWALL {remedy}", file, f"line {wall.line}")
    if not any(segment.get("length", 1) for segment in segments):
        problems.add("there is no &PATH_SEGMENT with a LENGTH. Add one for each layer, nearest first.", file)
    problems.raise_any()

    def column(name: str) -> np.ndarray:
        return np.array([segment.get(name, 0.0) for segment in segments])

    fractions = {name: column(name) for name in (*SPECIES, "o2")}
    gas = column("length"), column("temperature"), column("pressure"), fractions
    title, chid = (_unquoted(header.entries.get(key, ("", 0))[0]) for key in _KEYS["HEADER"])
    return RadcalCase(title, chid or "RADCAL", Paths(*gas, column("soot"), wall_temperature), lower, upper)


def read_radcal(file: Path) -> RadcalCase:
    return parse_radcal(decode(read_bytes(file), file), file)


def _mole_fractions(fractions: dict[str, float]) -> dict[str, str]:
    """Decimals that add up to exactly 1, with N2 as the rest: RADCAL drops a segment that misses."""
    whole = 10**12
    if sum(fractions.values()) > 1 + 1e-9:
        raise InputError("the mole fractions add up to more than 1, which RADCAL refuses. Check the species.")
    parts = {name: round(value * whole) for name, value in fractions.items()}
    parts["n2"] = max(whole - sum(parts.values()), 0)
    parts[max(parts, key=parts.__getitem__)] += whole - sum(parts.values())
    decimals = {name: f"{part // whole}.{part % whole:012d}" for name, part in parts.items() if part}
    return {name: re.sub(r"(?<=\d)0+$", "", decimal) for name, decimal in decimals.items()}


def radcal_text(paths: Paths, title: str, chid: str, lower: float, upper: float) -> str:
    """A RADCAL.IN for one path, between two wavenumbers in 1/m."""
    stack = paths.stacked()
    if stack.shape[1] != 1 or not 0 < lower < upper < np.inf:
        raise ValueError("a RADCAL.IN holds one path, between rising and finite wavenumbers")
    if paths.particles is not None and np.any(paths.particles):
        raise InputError("RADCAL knows no particles but soot. Export a measurement without them.")
    if impossible(stack)[0] or not stack[0].any():
        raise InputError("the path has a missing or negative value, or no length. Check the traverse.")
    # RADCAL finds groups by searching each line, strings included, and names a file after CHID.
    title = " ".join(re.sub(r"[^ -~]|[!$]", " ", title.replace("&", "+").replace('"', "'")).split())[:150]
    chid = re.sub(r"[^A-Za-z0-9_.-]", "_", chid)[:40] or "RADCAL"
    lines = [
        f'&HEADER TITLE = "{title}" CHID = "{chid}" /',
        f"&BAND OMMIN = {lower / 100:.10g} OMMAX = {upper / 100:.10g} /",
        f"&WALL TWALL = {np.ravel(paths.wall_temperature)[0]:.10g} /",
    ]
    for length, temperature, pressure, soot, _, *fractions in stack[:, 0, stack[0, 0] > 0].T:
        mixture = _mole_fractions(dict(zip(paths.fractions, fractions, strict=True)))
        lines += [
            f"&PATH_SEGMENT T = {temperature:.10g} LENGTH = {length:.10g} "
            f"PRESSURE = {pressure / ATMOSPHERE:.10g} FV = {soot:.10g}",
            "    " + " ".join(f"X{_NAMES[name]} = {value}" for name, value in mixture.items()) + " /",
        ]
    return "\n".join(lines) + "\n"
