"""A fitted constant in words: a value with its ±, or a bound where that is all that is known."""

import math

from flamrad.dataset.rounding import with_uncertainty

# What `favoured_form` tells a user, under this heading.
FORM_HEADING = "the particles' spectrum"
FORM_IN_WORDS = {
    "gray": "gray: use K",
    "dispersive": "falls with wavelength: use k",
    "undecided": "not known: K takes it as gray",
}


def constant_in_words(
    value: float,
    u: float,
    lower: float,
    upper: float,
    unit: str = "",
) -> str:
    """A constant that is not determined has no value, and a limit that is not known is NaN, 0 or infinite."""
    if math.isfinite(value):
        return f"{with_uncertainty(value, u)}{unit}" + ("" if math.isfinite(u) else ", with no ± worked out")
    least, most = (rough(end) if 0 < end < math.inf else "" for end in (lower, upper))
    if least and most:
        return f"between {least} and {most}{unit}"
    return f"at least {least}{unit}" if least else f"at most {most}{unit}" if most else "not determined"


def rough(number: float) -> str:
    """To two digits, as befits a limit."""
    digits, exponent = f"{number:.1e}".split("e")
    return f"{float(f'{number:.2g}'):g}" if -4 <= int(exponent) < 5 else f"{digits}e{int(exponent)}"
