"""Efficiencies of one sphere, from miepython. Lee and Tien (1980), Eq. 1."""

from functools import lru_cache

import numpy as np

from flamrad.errors import import_extra
from flamrad.numerics.arrays import Array
from flamrad.physics.particles.small_and_large import fresnel_emissivity

_LARGEST_SERIES = 600.0  # size parameter; the series has that many terms
_OPAQUE = 3.0  # k·x; a ray along the diameter is weakened by exp(−4·k·x)


def mie_efficiencies(n: float, k: float, x: float) -> Array:
    """Absorption, extinction and transport efficiency at the size parameter x = πd/λ.

    Transport is extinction less the forward share of scattering, Q_ext − g·Q_sca.
    """
    mie = import_extra("miepython", "mie", "Mie theory")
    extinction, scattering, _, asymmetry = mie.efficiencies_mx(complex(n, -k), x)
    absorption = max(extinction - scattering, 0.0) if k > 0 else 0.0
    return np.array([absorption, extinction, extinction - asymmetry * scattering])


@lru_cache(maxsize=16)
def _asymptote(n: float, k: float, anchor: float) -> Array:
    """Coefficients of 1, x^(−2/3) and 1/x, through the large limit and Mie theory at two sizes."""
    x = np.array([anchor, 2 * anchor])
    exact = np.array([mie_efficiencies(n, k, size) for size in x])
    absorbed = float(fresnel_emissivity(n, k))
    # Transport has no such closed limit; its ratio to absorption has settled by this size.
    limit = np.array([absorbed, 2.0, absorbed * exact[1, 2] / exact[1, 0]])
    return np.vstack([limit, np.linalg.solve(np.column_stack([x ** (-2 / 3), 1 / x]), exact - limit)])


@lru_cache(maxsize=4096)
def sphere_efficiencies(n: float, k: float, x: float) -> Array:
    """`mie_efficiencies` at a bounded cost: very large spheres follow its approach to geometric optics."""
    if k >= 2 * _OPAQUE / _LARGEST_SERIES:
        anchor = max(60.0, _OPAQUE / k)
        if x > 2 * anchor:
            return np.asarray(np.array([1, x ** (-2 / 3), 1 / x]) @ _asymptote(n, k, anchor))
    elif x > _LARGEST_SERIES:  # a nearly clear sphere depends on its size only through k·x
        return mie_efficiencies(n, min(k * x, 2 * _OPAQUE) / _LARGEST_SERIES, _LARGEST_SERIES)
    return mie_efficiencies(n, k, x)
