"""Thermocouple reference functions of ITS-90 (Burns et al., NIST Monograph 175, 1993)."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from flamrad.numerics.arrays import Array, Real

ICE_POINT = 273.15

# For each segment: its limits in °C, and the coefficients of EMF in mV by rising power of °C.
# fmt: off
SEGMENTS: dict[str, tuple[tuple[float, float, tuple[float, ...]], ...]] = {
    "R": (
        (-50, 1064.18, (0.0, 5.28961729765e-3, 1.39166589782e-5, -2.38855693017e-8, 3.56916001063e-11,
                        -4.62347666298e-14, 5.00777441034e-17, -3.73105886191e-20, 1.57716482367e-23,
                        -2.81038625251e-27)),
        (1064.18, 1664.5, (2.95157925316, -2.52061251332e-3, 1.59564501865e-5, -7.64085947576e-9,
                           2.05305291024e-12, -2.93359668173e-16)),
        (1664.5, 1768.1, (152.232118209, -0.268819888545, 1.71280280471e-4, -3.45895706453e-8,
                          -9.34633971046e-15)),
    ),
    "S": (
        (-50, 1064.18, (0.0, 5.40313308631e-3, 1.25934289740e-5, -2.32477968689e-8, 3.22028823036e-11,
                        -3.31465196389e-14, 2.55744251786e-17, -1.25068871393e-20, 2.71443176145e-24)),
        (1064.18, 1664.5, (1.32900444085, 3.34509311344e-3, 6.54805192818e-6, -1.64856259209e-9,
                           1.29989605174e-14)),
        (1664.5, 1768.1, (146.628232636, -0.258430516752, 1.63693574641e-4, -3.30439046987e-8,
                          -9.43223690612e-15)),
    ),
    "B": (
        (0, 630.615, (0.0, -2.4650818346e-4, 5.9040421171e-6, -1.3257931636e-9, 1.5668291901e-12,
                      -1.6944529240e-15, 6.2990347094e-19)),
        (630.615, 1820, (-3.8938168621, 2.8571747470e-2, -8.4885104785e-5, 1.5785280164e-7,
                         -1.6835344864e-10, 1.1109794013e-13, -4.4515431033e-17, 9.8975640821e-21,
                         -9.3791330289e-25)),
    ),
    "K": (
        (-270, 0, (0.0, 3.9450128025e-2, 2.3622373598e-5, -3.2858906784e-7, -4.9904828777e-9,
                   -6.7509059173e-11, -5.7410327428e-13, -3.1088872894e-15, -1.0451609365e-17,
                   -1.9889266878e-20, -1.6322697486e-23)),
        (0, 1372, (-1.7600413686e-2, 3.8921204975e-2, 1.8558770032e-5, -9.9457592874e-8, 3.1840945719e-10,
                   -5.6072844889e-13, 5.6075059059e-16, -3.2020720003e-19, 9.7151147152e-23,
                   -1.2104721275e-26)),
    ),
    "N": (
        (-270, 0, (0.0, 2.6159105962e-2, 1.0957484228e-5, -9.3841111554e-8, -4.6412039759e-11,
                   -2.6303357716e-12, -2.2653438003e-14, -7.6089300791e-17, -9.3419667835e-20)),
        (0, 1300, (0.0, 2.5929394601e-2, 1.5710141880e-5, 4.3825627237e-8, -2.5261169794e-10,
                   6.4311819339e-13, -1.0063471519e-15, 9.9745338992e-19, -6.0863245607e-22,
                   2.0849229339e-25, -3.0682196151e-29)),
    ),
}
# fmt: on


@dataclass(frozen=True)
class Curve:
    """EMF in V against an ice-point reference, at closely spaced rising temperatures in K."""

    temperatures: Array
    emfs: Array

    def emf(self, temperature: Real) -> Array:
        """NaN outside the curve."""
        return np.asarray(np.interp(temperature, self.temperatures, self.emfs, left=np.nan, right=np.nan))

    def temperature(self, emf: Real) -> Array:
        """NaN outside the curve, and where it is two-valued, as type B's is below 42 °C."""
        lowest = int(np.argmin(self.emfs))
        single = slice(int(np.argmax(self.emfs > self.emfs[0])) if lowest else 0, None)
        return np.asarray(
            np.interp(emf, self.emfs[single], self.temperatures[single], left=np.nan, right=np.nan)
        )


@cache
def standard_curve(letter: str) -> Curve:
    """The reference function every 0.25 K, so that one interpolation serves both ways."""
    segments = SEGMENTS[letter]
    celsius = np.append(np.arange(segments[0][0], segments[-1][1], 0.25), segments[-1][1])
    millivolts = np.zeros_like(celsius)
    for lower, _, coefficients in segments:
        millivolts[celsius >= lower] = np.polynomial.polynomial.polyval(
            celsius[celsius >= lower], coefficients
        )
    if letter == "K":
        millivolts += (celsius >= 0) * 0.1185976 * np.exp(-1.183432e-4 * (celsius - 126.9686) ** 2)
    return Curve(celsius + ICE_POINT, millivolts * 1e-3)


def tabulated_curve(temperatures: Array, emfs: Array) -> Curve:
    """A monotone cubic through a table with rising temperatures."""
    from scipy.interpolate import PchipInterpolator

    fine = np.union1d(temperatures, np.linspace(temperatures[0], temperatures[-1], 8000))
    return Curve(fine, PchipInterpolator(temperatures, emfs)(fine))
