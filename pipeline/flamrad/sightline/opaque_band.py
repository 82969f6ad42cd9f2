"""The CO2 band at 4.3 µm, which is nearly black in any flame and so nearly a thermometer."""

import numpy as np

from flamrad.dataset.access import Readable, rows, values
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.gas import Bands
from flamrad.physics.radiation.planck import planck
from flamrad.sightline.radiation import Medium, Passband, received

BAND = (4.2e-6, 4.55e-6)
_BESIDE = (3.65e-6, 3.95e-6)  # where the particles shine alone
_DEPTHS = np.array([-0.1, 0, 0.15, 0.4, 0.8, 1.3, 2, 3])


def _measured(ds: Readable, index: int, limits: tuple[float, float]) -> tuple[float, float, float] | None:
    """The intensity between the nodes nearest to these limits, and those nodes."""
    grid, spectrum = values(ds, "wavelength"), values(ds, "spectral_intensity", index)
    inside = (grid >= limits[0]) & (grid <= limits[1])
    known = inside & np.isfinite(spectrum)
    if known.sum() < max(3, 0.9 * inside.sum()) or np.ptp(grid[known]) < 0.6 * np.ptp(limits):
        return None
    return float(spectrum[known] @ trapezoid_weights(grid[known])), grid[known][0], grid[known][-1]


def band_emittance(ds: Readable, index: int) -> Array:
    """(draw,). Its errors are those of the band's intensity and of the gas temperature together."""
    grid = values(ds, "wavelength")
    nodes = np.flatnonzero((grid >= BAND[0]) & (grid <= BAND[1]))
    nodes = nodes[np.isfinite(rows(ds, "spectral_intensity", index, nodes)[0])]
    blackbody = planck(sum(BAND) / 2, rows(ds, "mean_temperature", index))
    return np.asarray(rows(ds, "spectral_intensity", index, nodes).sum(-1) / max(nodes.size, 1) / blackbody)


def band_ratio(ds: Readable, index: int, medium: Medium, amount: float, model: Bands) -> float:
    """Measured over modelled, with as many particles as the spectrum shows just beside the band."""
    band, beside = _measured(ds, index, BAND), _measured(ds, index, _BESIDE)
    if band is None or beside is None:
        return np.nan
    trials = np.add(*received(medium, Passband.between(*beside[1:], model), amount, _DEPTHS))
    rising = np.append(True, np.logical_and.accumulate(np.diff(trials) > 0))
    if rising.sum() < 2 or beside[0] > trials[rising][-1]:
        return np.nan
    depth = -np.log(np.interp(beside[0], trials[rising], np.exp(-_DEPTHS[rising])))
    return float(band[0] / np.add(*received(medium, Passband.between(*band[1:], model), amount, depth))[0])
