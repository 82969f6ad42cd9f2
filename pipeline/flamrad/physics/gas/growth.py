"""Line widths and curves of growth, for Lorentz lines.

A curve takes the Curtis–Godson sums X = Σ k·u and Y = Σ 4a·k·u. The optical depth tends to X for weak
lines and to √Y for strong ones. Each works in `out`, since allocation would cost as much as the sums.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.gas.bands import FUELS, OTHER_FUELS, Convention
from flamrad.physics.gas.paths import ATMOSPHERE, Paths

Curve: TypeAlias = Callable[[Array, Array, Array], None]

# Half-widths at 273 K in 1/cm per atm of each partner (Ludwig et al. 1973, NASA SP-3080, table 5-18).
_PARTNERS = ("co2", "h2o", "co", "o2")
_BROADENING = {  # by the partners, by N2, and resonant
    "co2": ((0.09, 0.07, 0.06, 0.055), 0.07, 0.01),
    "h2o": ((0.12, 0.09, 0.10, 0.04), 0.09, 0.44),
    "co": ((0.07, 0.06, 0.06, 0.05), 0.06, 0.0),
}


def _em2c_half_width(paths: Paths, name: str) -> Real:
    """In 1/cm per atm: the mean widths for which Rivière and Soufiani (2012) give their line spacings."""
    water, co2 = paths.fractions.get("h2o", 0.0), paths.fractions.get("co2", 0.0)
    density = 296 / paths.temperature
    if name == "h2o":
        return 0.462 * water * density + (0.0792 + (0.106 - 0.0792) * co2) * density**0.5
    if name == "co2":
        return (0.058 + (0.07 - 0.058) * co2 + (0.1 - 0.058) * water) * density**0.7
    if name == "co":
        by_others = 0.06 * (1 - water - co2) * density**0.7
        return 0.075 * co2 * density**0.6 + 0.12 * water * density**0.82 + by_others
    return 0.051 * density**0.75


def broadening(paths: Paths, name: str, convention: Convention) -> Array:
    """What turns a gas's `overlap` into a: the half-width in 1/m, or for RADCAL's fuels the atmospheres."""
    pressure = np.asarray(paths.pressure / ATMOSPHERE)
    if convention == "em2c":
        return np.asarray(100 * pressure * _em2c_half_width(paths, name))
    if name in FUELS:
        return pressure
    by_partners, by_nitrogen, resonant = _BROADENING[name]
    mixture = by_nitrogen + sum(
        (width - by_nitrogen) * paths.fractions.get(partner, 0.0)
        for partner, width in zip(_PARTNERS, by_partners, strict=True)
    )
    density = 273 / paths.temperature
    return np.asarray(
        100 * pressure * (mixture * np.sqrt(density) + resonant * paths.fractions[name] * density)
    )


def _saturation(weak: Array, strong: Array, factor: float, out: Array, least: float = 1) -> Array:
    """√(least + factor·X²/Y)."""
    np.divide(weak, strong, out=out)
    out *= weak
    if factor != 1:
        out *= factor
    out += least
    np.sqrt(out, out=out)
    return out


def goody(weak: Array, strong: Array, out: Array) -> None:
    """Random lines with exponentially distributed strengths: X/√(1 + X/4a)."""
    np.divide(weak, _saturation(weak, strong, 1, out), out=out)


def malkmus(weak: Array, strong: Array, out: Array) -> None:
    """Random lines with many weak ones: 2a·(√(1 + X/a) − 1), in a form that does not cancel."""
    _saturation(weak, strong, 1, out, least=0.25)
    out += 0.5
    np.divide(weak, out, out=out)


def elsasser(weak: Array, strong: Array, out: Array) -> None:
    """Equal, evenly spaced lines, in Godson's approximation: τ = erfc(√π/2 · X/√(1 + πX/16a))."""
    from scipy.special import erf

    np.divide(weak, _saturation(weak, strong, np.pi / 4, out), out=out)
    out *= -(np.pi**0.5) / 2
    np.negative(np.log1p(erf(out, out=out), out=out), out=out)


CURVES: dict[Convention, dict[str, Curve]] = {
    "radcal": {"co2": goody, "h2o": goody, "co": goody, "ch4": elsasser}
    | dict.fromkeys(("ch3oh", *OTHER_FUELS), malkmus),
    "em2c": dict.fromkeys(("co2", "h2o", "co", "ch4"), malkmus),
}
