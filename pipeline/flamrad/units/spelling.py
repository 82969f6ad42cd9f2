"""Turn a unit as people write it into a pint unit.

pint's own parser reads `deg C` as degree·coulomb, multiplies `W/m^2 sr` by sr and rejects `cm-1`,
so the text is split into symbols and powers here and pint sees one symbol at a time.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from flamrad.errors import InputError
from flamrad.units.definitions import registry

_DEGREES = re.compile(r"(?:°|\bo|\bdeg(?:ree)?s?\.?)[ _]*(celsius|fahrenheit|[CFKR])\b", re.IGNORECASE)
_SCALES = {"c": "degC", "f": "degF", "k": "K", "r": "degR"}
_TOKEN = re.compile(
    r"\s*(?:(?P<symbol>[^\W\d]+|%|1(?![\d.]))|(?P<open>\()|(?P<close>\))|(?P<per>/)|[*·⋅×.])"
    r"(?:(?:\s*(?:\^|\*\*)\s*)?(?P<power>[-+]?\d)(?!\d)|\s*(?:\^|\*\*)\s*[({](?P<bracketed>[-+]?\d)[)}])?"
)
# Nm3, m3N, m³(n) and NL: a volume of gas at 0 °C and 1 atm.
_NORMAL_VOLUME = re.compile(r"\bN ?(m\^?[3³]|m\^?-3|m⁻³|[lL]\b)|\b(m\^?[3³]) ?(?:_?[Nn]\b|\([Nn]\))")
_ARBITRARY = r"(?:a\. ?u\.?|au|(?:arb(?:itrary)?|rel(?:ative)?|norm(?:ali[sz]ed)?)\.? ?(?:u(?:nits?)?\.?)?)"
_UNITLESS = re.compile(rf"(?i)|-|1|none|{_ARBITRARY}")
_POWER_OF_TEN = re.compile(
    r"\s*[x×*]?\s*(?:10\s*(?:\^|\*\*|(?=[-+]))|1?[eE](?=[-+]?\d))[({]?([-+]?\d\d?)[)}]?[ *·]+"
)
# Spellings of certificates and loggers, each with what it is written as before the symbols are read.
_RESPELLINGS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (rf"(?i)^{_ARBITRARY}(?=\s*(/|per ))", "1"),
    (r"(?i)\b([kM]?)(?:cps|c/s(?:ec)?)\b", r"\1count/s"),
    (r"(?i)^(adc|a/d|raw|ccd)[ _](counts?|cts)\b", "count"),
    (r"(?i)^e-?(?=/)", "count"),  # photoelectrons
    (r"(?i)\b(vol|mol)\.?[ -]?%|%[ -]?(vol|mol)\b", "%"),
    (r"(?i)\bper\b", "/"),
    (r"(?i)\b(?:sq\.? ?|square )((?:[cm]|centi|milli)?m(?:et(?:er|re)s?)?)\b", r"\1^2"),
    (
        r"(?i)\b(m|u|micro|milli)[- ]?(watts?)\b",
        lambda match: "mW" if match[1].lower() in ("m", "milli") else "uW",
    ),
    (r"(?i)\b(u|micro)?flicks?\b", lambda match: f"{'u' if match[1] else ''}W/cm^2/sr/um"),
    (r"(?<=mol) (photons?|quanta)\b", ""),
    (r"\b([munk]?W)(c?m)(?=\^?-2)", r"\1 \2"),
    (r"(?i)(?<![a-z])(sr)([nu]m|cm)\b|(?<![a-z])([nu]m)(sr)\b", r"\1\3 \2\4"),
    (r"(?<=[\w)])-(?=[^\W\d])", " "),  # a product, as in W/cm2-sr-nm
)

# Matched in any letter case: no laboratory means megavolts by MV, or Boltzmann's constant by k.
_ANY_CASE = {
    symbol.lower(): symbol
    for symbol in (
        *("V", "mV", "uV", "nV", "mA", "uA", "nA", "m", "cm", "mm", "um", "nm", "ft", "s", "ms", "min", "h"),
        *("K", "degC", "degF", "degR", "W", "kW", "uW", "sr", "g", "kg", "Pa", "kPa", "hPa", "bar", "mbar"),
        *("atm", "psi", "torr", "mmHg", "ppm", "ppb", "count", "percent"),
    )
} | {
    "%": "percent",
    "pct": "percent",
    "u": "um",
    "micron": "um",
    "microns": "um",
    "c": "degC",
    "celsius": "degC",
    "f": "degF",
    "fahrenheit": "degF",
    "counts": "count",
    "cts": "count",
    "cnts": "count",
    "cnt": "count",
    "adu": "count",
    "dn": "count",
    **dict.fromkeys(("photon", "photons", "phot", "ph", "quanta", "electrons"), "count"),
    "kcts": "kilocount",
    "div": "count",
    "division": "count",
    "divisions": "count",
    "vdc": "V",
    "sec": "s",
    "secs": "s",
    "msec": "ms",
    "hr": "h",
    "in": "inch",
    "l": "liter",
    **dict.fromkeys(("ster", "str", "sterad"), "sr"),
    "hz": "hertz",
    "khz": "kilohertz",
    "å": "angstrom",
    # Heat engineering uses the International Table calorie and Btu; pint's defaults differ slightly.
    "cal": "cal_it",
    "kcal": "kilointernational_calorie",
    "btu": "Btu_it",
}


# The linear unit of each level in decibels, and the decibels in a factor of ten.
_DECIBELS = {
    "db": ("", 10),
    "dbm": ("mW", 10),
    "dbmw": ("mW", 10),
    "dbw": ("W", 10),
    "dbuw": ("uW", 10),
    "dbv": ("V", 20),
    "dbmv": ("mV", 20),
    "dbuv": ("uV", 20),
    "dbm/nm": ("", 10),  # a density, which as a raw signal is only compared with another
}


def decibels(text: str) -> tuple[str, int] | None:
    """For a logarithmic unit: the linear unit that it stands for, and the decibels in a factor of ten."""
    return _DECIBELS.get(re.sub(r"[\s()]", "", text).casefold().replace("μ", "u"))


def without_normal_mark(text: str) -> str | None:
    """ "g/m3" for "g/Nm3"; None for a unit with no normal volume in it."""
    plain, count = _NORMAL_VOLUME.subn(lambda match: match[1] or match[2], text)
    return plain if count else None


def _symbol(symbol: str, text: str) -> Any:
    import pint

    if symbol == "1":
        return registry().Unit("")
    spellings = [_ANY_CASE[symbol.lower()]] if symbol.lower() in _ANY_CASE else [symbol]
    if len(symbol) > 3:
        spellings.append(symbol.lower())
    for spelling in spellings:
        try:
            return registry().Unit(registry().get_name(spelling))
        except (pint.PintError, ValueError):
            continue
    raise InputError(f'"{text}" is not a known unit. Write it like "mV", "degC", "cm-1" or "W/m^2/sr/um".')


def _plain(text: str) -> str:
    text = re.sub("(?<=10)(?=[⁻⁰¹²³⁴-⁹])", "^", text.replace("º", "°").replace("˚", "°"))
    plain = unicodedata.normalize("NFKC", text).strip()
    return re.sub("[−–‐]", "-", plain).replace("μ", "u").replace("Μ", "u")


def is_arbitrary(text: str) -> bool:
    """Whether the text says that the numbers have a scale of their own."""
    return _UNITLESS.fullmatch(text.strip()) is not None or text.strip() == "%"


def power_of_ten(text: str) -> tuple[float, str]:
    """The factor and the unit of "10^-3 W/m2"."""
    plain = _plain(text[:200])
    match = _POWER_OF_TEN.match(plain)
    return (10.0 ** int(match[1]), plain[match.end() :]) if match else (1.0, text)


def has_fine_length(text: str) -> bool:
    """Whether the unit is per nanometre, micrometre or ångström, as one per unit wavelength is."""
    powers = registry().Quantity(1, parse_unit(power_of_ten(text)[1])).unit_items()
    return any(
        name in ("nanometer", "micrometer", "micron", "angstrom") and power < 0 for name, power in powers
    )


@lru_cache(maxsize=512)
def parse_unit(text: str) -> Any:
    """The pint unit. Everything after a slash is a divisor: `W/m2 sr` is W/(m²·sr)."""
    plain = _plain(text[:200])
    if _UNITLESS.fullmatch(plain):
        return registry().Unit("")
    if re.match(r"(?i)db|decibel", plain):  # pint would scale it as if it were linear
        raise InputError(
            f'"{text}" is logarithmic, which only a column of readings may be. Give a linear value.'
        )
    if without_normal_mark(plain):
        raise InputError(f'"{text}" is a normal volume. Write m^3 or L, and give its temperature beside it.')
    if re.match(r"MW\b.*(CM|NM|UM|SR)", plain):
        raise InputError(
            f'in capitals, "{text}" could be milliwatts or megawatts. Write mW or MW, and "cm" or "m".'
        )
    plain = re.sub(r"^\^(?=[CF]$)", "°", plain)  # Yokogawa's degree sign
    plain = _DEGREES.sub(lambda match: _SCALES[match[1][0].lower()], plain)
    for pattern, replacement in _RESPELLINGS:
        plain = re.sub(pattern, replacement, plain)

    unreadable = InputError(f'cannot read the unit "{text[:60]}". Write it like "m/s" or "W/m^2/sr/um".')
    if len(plain) > 80:
        raise unreadable
    groups: list[list[Any]] = [[registry().Unit(""), 1]]  # product so far, and the sign of what follows
    at = 0
    while at < len(plain):
        token = _TOKEN.match(plain, at)
        if token is None or (token["close"] and len(groups) == 1):
            raise unreadable
        at = token.end()
        power = token["power"] or token["bracketed"]
        if token["symbol"] or token["close"]:
            factor = groups.pop()[0] if token["close"] else _symbol(token["symbol"], text)
            groups[-1][0] *= factor ** (int(power or 1) * groups[-1][1])
        elif power and not (token["open"] and power == "1"):
            raise unreadable
        elif token["open"]:
            groups.append([registry().Unit(""), 1])
        elif token["per"]:
            groups[-1][1] = -1
    if len(groups) > 1:
        raise unreadable
    return groups[0][0]
