"""Numbers, lists and names as a page or a figure shows them."""

import math
import re
from collections.abc import Sequence

from flamrad.dataset.rounding import ABSENT, with_uncertainty

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return f"10{str(exponent).translate(_RAISED)}"


def rounded(value: float, u: float = math.nan) -> str:
    """ "(2.544 ± 0.024) × 10⁵"."""
    digits, _, exponent = with_uncertainty(value, u).partition("e")
    return digits.replace("-", "−") + (f" × {power_of_ten(int(exponent))}" if exponent else "")


def signed_percent(share: float) -> str:
    return f"{round(100 * share, 1) + 0.0:+.1f} %".replace("-", "−") if math.isfinite(share) else ABSENT


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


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
