"""Numbers, lists and names as a page or a figure shows them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from flamrad.dataset.rounding import ABSENT, with_uncertainty

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return f"10{str(exponent).translate(_RAISED)}"


def typeset(text: str) -> str:
    """ "(2.544 ± 0.024)e5" as "(2.544 ± 0.024) × 10⁵"."""
    raised = re.sub(r"(?<=[\d)])e(-?\d+)", lambda found: f" × {power_of_ten(int(found[1]))}", text)
    return re.sub(r"-(?=\d)", "−", raised)


def rounded(value: float, u: float = math.nan) -> str:
    return typeset(with_uncertainty(value, u))


def decimals(u: float) -> int:
    """The decimal places that keep two digits of an uncertainty; negative for tens and above."""
    return 1 - math.floor(math.log10(float(f"{u:.1e}")))


def interval(lower: float, upper: float, u: float, exponent: int) -> str:
    """ "(2.473 to 2.615) × 10⁵", rounded to match the standard uncertainty."""
    if not lower <= upper < math.inf:
        return ABSENT
    lower, upper, u = (number / 10.0**exponent for number in (lower, upper, u))
    places = decimals(u if u > 1e-9 * abs(upper) else abs(upper) / 100 or 1)
    text = " to ".join(f"{round(x, places):.{max(places, 0)}f}" for x in (lower, upper))
    return typeset(f"({text})e{exponent}" if exponent else text)


def signed_percent(share: float) -> str:
    text = f"{round(100 * share, 1) + 0.0:+.1f} %".replace("-", "−").replace("+0.0 ", "0.0 ")
    return text if math.isfinite(share) else ABSENT


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def check_counts(tally: Mapping[str, Any]) -> str:
    """ "Checks: 30 passed, 1 could not be made"."""
    outcomes = {"passed": "passed", "failed": "failed", "not_possible": "could not be made"}
    return "Checks: " + ", ".join(f"{tally[key]} {words}" for key, words in outcomes.items() if tally[key])


def some(names: Sequence[str], most: int = 8) -> str:
    more = len(names) - most
    return ", ".join(names) if more < 2 else f"{', '.join(names[:most])} and {more} more"


def shortened(name: str, most: int) -> str:
    """Without its middle, since names in a series mostly differ at one end."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-((most - 1) // 2) :]}"


def band_name(name: str) -> str:
    """ "H2O 1.4 um" as "H₂O 1.4 µm"."""
    return re.sub("(?<=[A-Z])2", "₂", name).replace(" um", " µm")
