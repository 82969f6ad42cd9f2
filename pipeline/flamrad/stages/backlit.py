"""Schmidt's method: a flame before a cold and a hot background."""

from dataclasses import dataclass

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import rows, values
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.radiation import planck, pyrometry
from flamrad.sightline.backlit import (
    LEAST_ABSORPTANCE,
    LEAST_CONTRAST,
    MOST_ABSORPTANCE,
    BacklitObstacle,
    BacklitSet,
    in_total,
    obstacle,
    trios,
)
from flamrad.sightline.band import BAND
from flamrad.sightline.segments import far_wall
from flamrad.signals.sampling import estimate_noise

CLEAR = 5  # standard deviations of the noise


@dataclass(frozen=True)
class _Plan:
    trio: BacklitSet
    has_totals: bool
    lit: Array | None  # the wavelengths at which the source stands clear of the target
    absorbing: Array | None  # those at which the flame's absorption stands clear of the noise as well


def _by_wavelength(work: Work, trio: BacklitSet) -> tuple[Array, Array, Array]:
    """The absorptance, Planck's law at the flame's temperature, and the source above the target."""
    flame, backlit, source = (rows(work, "spectral_intensity", index) for index in trio)
    target = planck.planck(values(work, "wavelength"), far_wall(work, trio.flame)[:, None])
    return *pyrometry.schmidt(flame, backlit, source, target), source - target


def _masks(work: Work, trio: BacklitSet) -> tuple[Array, Array]:
    absorptance, _, contrast = (part[0] for part in _by_wavelength(work, trio))
    spectra = values(work, "spectral_intensity", list(trio))
    noise = np.linalg.norm([estimate_noise(spectrum) for spectrum in spectra], axis=0)
    lit = contrast > np.maximum(CLEAR * noise, LEAST_CONTRAST * np.maximum(spectra[0], spectra[2]))
    absorbed = absorptance > np.maximum(CLEAR * noise / contrast, LEAST_ABSORPTANCE)
    return lit, lit & absorbed & (absorptance < MOST_ABSORPTANCE + 3 * noise / contrast)


def _weighted_temperature(work: Work, trio: BacklitSet, lit: Array) -> float:
    """The temperature at which the measured absorptances would emit what the flame does: ∫α·B dλ."""
    grid = values(work, "wavelength")
    absorptance, blackbody, _ = (part[0] for part in _by_wavelength(work, trio))
    used = lit & np.isfinite(absorptance * blackbody)
    weights = (absorptance * trapezoid_weights(grid))[used]
    return pyrometry.weighted_temperature(grid[used], weights, weights @ blackbody[used])


@np.errstate(divide="ignore", invalid="ignore")
def _choose(work: Work) -> list[_Plan]:
    plans, named = [], trios(work.run)
    for trio in named:
        found = obstacle(work, work.run, trio)
        if found not in (None, BacklitObstacle.NO_TOTALS):
            continue
        lit = absorbing = None
        if all(work.run.sights[index].spectral for index in trio):
            lit, absorbing = _masks(work, trio)
            work.put_at(trio.flame, weighted_emission_temperature=_weighted_temperature(work, trio, lit))
        plans.append(_Plan(trio, found is None, lit, absorbing))
    skipped = "the readings cannot give an answer" if named else "no measurement names backlit and source"
    work.record("backlit", plans, f"{len(plans)} of {len(named)} flames", skipped)
    return plans


@step(
    reads=(*BAND, "total_intensity", "spectral_intensity", "far_wall_temperature"),
    writes=(
        *("absorptance", "emission_temperature", "weighted_emission_temperature"),
        *("spectral_absorptance", "spectral_emission_temperature"),
    ),
    choose=_choose,
)
def compare_backgrounds(work: Work, plans: list[_Plan]) -> None:
    """Find the absorptance and the emission temperature, in total and by wavelength."""
    for plan in plans:
        index = plan.trio.flame
        if plan.has_totals:
            absorptance, temperature = in_total(work, plan.trio)
            work.put_at(index, absorptance=absorptance, emission_temperature=temperature)
        if plan.lit is not None and plan.absorbing is not None:
            absorptance, blackbody, _ = _by_wavelength(work, plan.trio)
            temperature = pyrometry.spectral_temperature(values(work, "wavelength"), blackbody)
            work.put_at(
                index,
                spectral_absorptance=np.where(plan.lit, absorptance, np.nan),
                spectral_emission_temperature=np.where(plan.absorbing, temperature, np.nan),
            )


STAGE = Stage("compare_backlit", (compare_backgrounds,))
