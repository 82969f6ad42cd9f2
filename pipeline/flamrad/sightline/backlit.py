"""The three measurements of Schmidt's method, and whether they can give an answer."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from flamrad.dataset.access import Readable, rows, values
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation import planck
from flamrad.physics.radiation.pyrometry import schmidt
from flamrad.run.data.model import LineOfSight, Run
from flamrad.sightline.band import band_of
from flamrad.sightline.segments import far_wall

LEAST_CONTRAST = 0.05  # the source above the target, as a share of the source and of the flame
LEAST_ABSORPTANCE, MOST_ABSORPTANCE = 0.005, 1.02  # outside these, Schmidt's method gives no answer


class BacklitSet(NamedTuple):
    flame: int
    backlit: int
    source: int


class BacklitObstacle(Enum):
    NO_TOTALS = auto()
    UNLIKE_BANDS = auto()
    DIM_SOURCE = auto()  # no brighter than the target
    OUTSHONE = auto()  # the source is lost beside the flame
    NO_ABSORPTION = auto()
    DIMMER_BACKLIT = auto()
    NO_EMISSION = auto()


def trios(run: Run) -> list[BacklitSet]:
    return [
        BacklitSet(index, run.index_of(sight.keys.backlit), run.index_of(sight.keys.source))
        for index, sight in enumerate(run.sights)
        if sight.keys.backlit and sight.keys.source
    ]


def intensities(ds: Readable, trio: BacklitSet) -> tuple[Array, Array, Array, Array]:
    """Of the flame, the backlit flame, the source and the target, (draw,). The target is the far wall."""
    flame, backlit, source = (rows(ds, "total_intensity", index) for index in trio)
    return flame, backlit, source, planck.band_intensity(*band_of(ds, trio.flame), far_wall(ds, trio.flame))


def in_total(ds: Readable, trio: BacklitSet) -> tuple[Array, Array]:
    """The absorptance and the emission temperature, (draw,)."""
    absorptance, blackbody = schmidt(*intensities(ds, trio))
    return absorptance, planck.brightness_temperature(blackbody, *band_of(ds, trio.flame))


def _own_error(sight: LineOfSight, intensity: float) -> float:
    """The standard uncertainty that a reading's own ± gives its intensity. A spectrum's total has none."""
    if sight.reading is None or not sight.reading.value.u:
        return 0.0
    value, u = sight.reading.value.value, sight.reading.value.u
    if sight.reading.key != "pyrometer":
        return intensity * u / value
    stated, above = planck.band_intensity(*sight.reading.limits, np.array([value, value + u]))
    return float(intensity * (above / stated - 1))


def errors(ds: Readable, run: Run, trio: BacklitSet, least: float = 0.0) -> tuple[float, float]:
    """The standard uncertainties of α and of ln B(T), from the readings' own ± or from `least` of each."""
    flame, backlit, source, target = (part.item() for part in intensities(ds, trio))
    stated = np.array([flame, backlit, source])
    own = [max(_own_error(run.sights[at], i), least * abs(i)) for at, i in zip(trio, stated, strict=True)]
    moved = stated + 1e-3 * np.vstack([np.zeros(3), np.diag(own)])  # the first row stays as stated
    absorptance, blackbody = schmidt(moved[:, 0], moved[:, 1], moved[:, 2], target)
    return (
        float(1e3 * np.linalg.norm(absorptance[1:] - absorptance[0])),
        float(1e3 * np.linalg.norm(blackbody[1:] / blackbody[0] - 1)),
    )


@np.errstate(divide="ignore", invalid="ignore")
def obstacle(ds: Readable, run: Run, trio: BacklitSet) -> BacklitObstacle | None:
    """What keeps the stated values from giving an absorptance and an emission temperature."""
    shares = np.array([planck.band_intensity(*band_of(ds, index), 1500.0) for index in trio])
    if np.isnan(values(ds, "total_intensity", list(trio))).any():
        return BacklitObstacle.NO_TOTALS
    if np.ptp(shares) > 0.002 * shares.max():
        return BacklitObstacle.UNLIKE_BANDS
    flame, backlit, source, target = intensities(ds, trio)
    if source - target <= LEAST_CONTRAST * abs(source):
        return BacklitObstacle.DIM_SOURCE
    if source - target <= LEAST_CONTRAST * flame:
        return BacklitObstacle.OUTSHONE
    absorptance, blackbody = schmidt(flame, backlit, source, target)
    u, _ = errors(ds, run, trio)
    if not absorptance > max(LEAST_ABSORPTANCE, 2 * u):
        return BacklitObstacle.NO_ABSORPTION
    if absorptance > max(MOST_ABSORPTANCE, 1 + 2 * u):
        return BacklitObstacle.DIMMER_BACKLIT
    return None if blackbody > 0 else BacklitObstacle.NO_EMISSION
