"""eˣ − 1 in single precision, on which the solver would otherwise spend half its time.

NumPy's expm1 is vectorised only on processors with AVX-512; exp and tanh are on all. Each function here
fills `out`, which may be `x` itself.
"""

import numpy as np

from flamrad.numerics.arrays import Array


def expm1_below_zero(x: Array, out: Array) -> Array:
    """2·tanh(x/2)/(1 − tanh(x/2)), which keeps its digits however near 0 x is."""
    half = np.tanh(np.multiply(x, 0.5, out=out), out=out)
    half /= 1 - half
    half *= 2
    return half


def expm1_of_planck(x: Array, out: Array) -> Array:
    """The plain difference. It is good to 5e-6 from x = 0.024, which is 50 1/cm at 3000 K."""
    np.exp(x, out=out)
    out -= 1
    return out
