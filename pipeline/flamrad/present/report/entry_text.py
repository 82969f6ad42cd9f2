"""An entry of the index in words. A list of runs must be quick, so nothing heavy is imported here."""

import math
from collections.abc import Mapping
from typing import Any

from flamrad.dataset.bounds import constant_in_words
from flamrad.present.report.wording import typeset


def constant_text(fit: Mapping[str, Any], prefix: str) -> str:
    """The two-layer K, or with the prefix "path_" the path's. Empty where that K was not fitted."""
    numbers = [fit.get(prefix + key) for key in ("K", "u", "lower", "upper")]
    if numbers == [None] * 4:
        return ""
    value, u, lower, upper = (math.nan if number is None else number for number in numbers)
    return typeset(constant_in_words(value, u, lower, upper))


def standing_of(entry: Mapping[str, Any]) -> str:
    """A good run of flamrad 0.2 was not tested for faults."""
    verdict = entry.get("verdict", "unrated")
    return str(entry.get("standing", "unconfirmed" if verdict == "good" else verdict))
