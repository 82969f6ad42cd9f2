"""Numbers as people read them: rounded to match their uncertainty."""

import math
from collections.abc import Iterable

ABSENT = "–"
_PLAIN_ORDERS = range(-4, 5)  # from 0.0001 to 99999, a number needs no power of ten
_SHARED_ORDERS = 2  # numbers that lie further apart cannot share a power of ten without a row of zeros


def _is_stated(value: float, u: float) -> bool:
    return math.isfinite(u) and u > 1e-9 * abs(value)


def _order(value: float, u: float) -> int:
    size = max(abs(value), u if _is_stated(value, u) else 0)
    return math.floor(math.log10(size)) if size else 0


def _written(value: float, u: float, exponent: int | None) -> str:
    if not math.isfinite(value):
        return ABSENT
    stated, power = _is_stated(value, u), exponent or 0
    last = math.floor(math.log10(float(f"{u:.1e}"))) - 1 if stated else _order(value, u) - 3
    last = max(last, power) if not (value or stated) and exponent else last
    text = " ± ".join(
        f"{round(number / 10.0**power, power - last) + 0.0:.{max(power - last, 0)}f}"
        for number in ((value, u) if stated else (value,))
    )
    return text if exponent is None else f"({text})e{exponent}" if stated else f"{text}e{exponent}"


def in_one_notation(values: Iterable[float], uncertainties: Iterable[float]) -> list[str]:
    """The cells of a column. If one needs a power of ten, all have one, and the same one if they can."""
    pairs = list(zip(values, uncertainties, strict=True))
    orders = [_order(value, u) for value, u in pairs if math.isfinite(value) and (value or u > 0)]
    if all(order in _PLAIN_ORDERS for order in orders):
        return [_written(value, u, None) for value, u in pairs]
    if max(orders) - min(orders) <= _SHARED_ORDERS:
        return [_written(value, u, max(orders)) for value, u in pairs]
    return [_written(value, u, _order(value, u) if math.isfinite(value) else 0) for value, u in pairs]


def with_uncertainty(value: float, u: float = math.nan) -> str:
    """ "0.1579 ± 0.0021": two digits of the uncertainty, or four of the value where there is none."""
    return in_one_notation([value], [u])[0]
