"""Numbers as people read them: rounded to match their uncertainty."""

import math

ABSENT = "–"


def with_uncertainty(value: float, u: float = math.nan) -> str:
    """ "0.1579 ± 0.0021": two digits of the uncertainty, or four of the value where there is none."""
    if not math.isfinite(value):
        return ABSENT
    stated = math.isfinite(u) and u > 1e-9 * abs(value)
    size = max(abs(value), u if stated else 0)
    order = math.floor(math.log10(size)) if size else 0
    exponent = order if not -4 <= order < 5 else 0
    last = math.floor(math.log10(float(f"{u:.1e}"))) - 1 if stated else order - 3
    parts = [
        f"{round(number / 10.0**exponent, exponent - last) + 0.0:.{max(exponent - last, 0)}f}"
        for number in ((value, u) if stated else (value,))
    ]
    text = " ± ".join(parts)
    return f"({text})e{exponent}" if exponent and stated else f"{text}e{exponent}" if exponent else text
