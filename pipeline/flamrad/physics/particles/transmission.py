"""Volume fraction and share of chains from two transmittances. Lee and Tien (1980), Eq. 25."""

from typing import NamedTuple

import numpy as np

from flamrad.numerics.arrays import Array


class ShapeMixture(NamedTuple):
    volume_fraction: float
    u_volume_fraction: float
    chain_share: float
    u_chain_share: float


def invert_transmission(
    transmittance: Array, u_transmittance: Array, length: float, spheres: Array, chains: Array
) -> ShapeMixture | None:
    """Solve −ln τ = (x·chains + (1 − x)·spheres)·v·L at two wavelengths, with first-order uncertainties.

    `spheres` and `chains` are extinction coefficients per unit volume fraction. None where the two
    equations are the same one.
    """
    matrix = np.column_stack([chains, spheres]) * length
    if abs(np.linalg.det(matrix)) <= 1e-9 * abs(matrix[0, 0] * matrix[1, 1]):
        return None
    inverse = np.linalg.inv(matrix)
    in_chains, in_spheres = inverse @ -np.log(transmittance)
    total = in_chains + in_spheres
    if total == 0:
        return None
    share = in_chains / total
    by_reading = inverse * (u_transmittance / transmittance)
    u_total = np.linalg.norm(by_reading.sum(axis=0))
    u_share = np.linalg.norm(np.array([1 - share, -share]) @ by_reading / total)
    return ShapeMixture(float(total), float(u_total), float(share), float(u_share))
