"""Size distributions, each as diameters in m and the share of the particles at each."""

import numpy as np

from flamrad.numerics.arrays import Array

_STEP = 0.12  # in ln d: fine enough to follow the first Mie resonance


def log_normal(median: float, geometric_sd: float) -> tuple[Array, Array]:
    """Log-normal by number, from the count-median diameter. A geometric deviation of 1 is one size."""
    spread = np.log(geometric_sd)
    if spread == 0:
        return np.array([median]), np.ones(1)
    # The volume is centred 3·spread deviations above the count.
    score = np.arange(-5.0, 5.0 + 3 * spread, min(0.5, (_STEP if spread > 2 * _STEP else _STEP / 3) / spread))
    counts = np.exp(-(score**2) / 2)
    return median * np.exp(spread * score), counts / counts.sum()


def gamma_sizes(power: float, decay: float) -> tuple[Array, Array]:
    """N(r) ∝ r^power·exp(−decay·r) in the radius, for powers from 1 to 3.

    Lee and Tien's soot has power 3 and decay 3/r_m; Grosshandler's coal has power 1.
    """
    scaled = np.exp(np.arange(np.log(0.003), np.log(30.0), _STEP))
    counts = scaled ** (power + 1) * np.exp(-scaled)
    return 2 * scaled / decay, counts / counts.sum()


def sauter_diameter(diameters: Array, counts: Array) -> Array:
    """Σn·d³/Σn·d². Large spheres show a projected area of 1.5·v over this diameter."""
    return np.asarray(np.sum(counts * diameters**3, axis=-1) / np.sum(counts * diameters**2, axis=-1))


def thinned(diameters: Array, volumes: Array) -> tuple[Array, Array]:
    """As few sizes as represent the cloud, with their shares of its volume.

    Sharing a particle between two classes linearly in 1/d keeps both volume and projected area, so
    the small and the large limit are unchanged.
    """
    order = np.argsort(diameters)
    diameters, volumes = diameters[order], volumes[order]
    areas = volumes / diameters
    matters = (np.cumsum(areas) > 1e-5 * areas.sum()) & (
        np.cumsum(volumes[::-1])[::-1] > 1e-4 * volumes.sum()
    )
    diameters, volumes = diameters[matters], volumes[matters] / volumes[matters].sum()
    classes = max(int(np.ptp(np.log(diameters)) / _STEP) + 2, 30)
    if len(diameters) <= classes + 10 or np.ptp(diameters) == 0:
        return diameters, volumes
    inverse = np.geomspace(1 / diameters.max(), 1 / diameters.min(), classes)
    place = np.interp(1 / diameters, inverse, np.arange(classes))
    lower = np.minimum(place.astype(int), classes - 2)
    upper_share = place - lower
    shares = np.bincount(lower, volumes * (1 - upper_share), classes)
    shares += np.bincount(lower + 1, volumes * upper_share, classes)
    return 1 / inverse[shares > 0], shares[shares > 0]
