"""Whether the blackbodies and lamps of a calibration agree with each other."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcome, Outcomes, failed, judged, not_possible
from flamrad.dataset.access import values
from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation.planck import planck
from flamrad.run.data.instrument import Standard
from flamrad.run.data.model import Run
from flamrad.run.keys.calibration import Blackbody

LEAST_MISFIT = 0.01  # of the span of their signals; scans do not repeat to better than this
LEAST_STEP = 0.03  # between two ranges, where they overlap
SIGNIFICANT = 3.0  # standard deviations
WARMEST_INSTRUMENT = 320.0  # K; a source colder than the instrument rightly gives more signal as it cools
UNLIKE = 1.05  # the ratio of two signals or radiances, from which their order is beyond doubt


def _radiance(keys: Blackbody, grid: Array, warmer: float = 0.0) -> Array:
    return np.asarray(keys.emissivity.value * planck(grid, keys.temperature.value + warmer))


def _swapped(ds: xr.Dataset, sources: Sequence[Standard], members: Array) -> Iterator[tuple[float, str]]:
    """Each two blackbodies of which the hotter gives the weaker signal, and by what ratio."""
    grid, signals = values(ds, "wavelength"), values(ds, "blackbody_signal")
    blackbodies = [(keys, at) for at in members if isinstance(keys := sources[at].keys, Blackbody)]
    blackbodies.sort(key=lambda own: own[0].temperature.value)
    for (cooler, first), (hotter, second) in combinations(blackbodies, 2):
        both = np.isfinite(signals[[first, second]]).all(0)
        of_cooler, of_hotter = signals[[first, second]][:, both].sum(1)
        brighter = _radiance(hotter, grid[both]).sum() > UNLIKE * _radiance(cooler, grid[both]).sum()
        weaker = of_cooler * of_hotter > 0 and abs(of_cooler) > UNLIKE * abs(of_hotter)
        if brighter and weaker and cooler.temperature.value > WARMEST_INSTRUMENT:
            text = (
                f"The blackbodies seem to be swapped: {sources[second].scan.label} is said to be the hotter "
                f"({hotter.temperature.value:.5g} K), but its signal is weaker than that of "
                f"{sources[first].scan.label} ({cooler.temperature.value:.5g} K). Exchange their "
                "temperatures or their files in the calibration."
            )
            yield of_cooler / of_hotter, text


def _stated_misfit(ds: xr.Dataset, sources: Sequence[Standard], members: Array) -> float:
    """The misfit that the ± of their temperatures and factors would give, as a share of their span."""
    grid, signals = values(ds, "wavelength"), np.abs(values(ds, "blackbody_signal", members))
    signals, errors = np.where(np.isfinite(signals).all(0), signals, 0), []
    for at, signal in zip(members, signals, strict=True):
        if isinstance(keys := sources[at].keys, Blackbody):
            with np.errstate(divide="ignore", invalid="ignore"):
                share = _radiance(keys, grid, keys.temperature.u or 0) / _radiance(keys, grid) - 1
            errors.append(np.nansum(signal * share))
        else:
            errors.append(signal.sum() * (keys.factor.u or 0) / keys.factor.value)
    totals = signals.sum(1)
    span = np.ptp(totals) if "response_offset" in ds else totals.mean()
    freedom = members.size - 1 - ("response_offset" in ds)
    return float(np.sqrt(np.mean(np.square(errors)) * freedom / members.size) / span)


def _within_range(ds: xr.Dataset, sources: Sequence[Standard], members: Array) -> Iterator[Outcome]:
    if swap := max(_swapped(ds, sources, members), default=None):
        yield failed("", Flag.BLACKBODIES_DISAGREE, swap[1])
    elif "blackbody_misfit" in ds and np.isfinite(
        misfit := np.abs(values(ds, "blackbody_misfit", members)).max()
    ):
        names = ", ".join(sources[at].scan.label for at in members)
        allowed = max(LEAST_MISFIT, SIGNIFICANT * _stated_misfit(ds, sources, members))
        text = f"{names} miss one straight line by {misfit:.1%} of its span."
        yield judged("", misfit > allowed, Flag.BLACKBODIES_DISAGREE, text)


def standards_outcomes(ds: xr.Dataset, run: Run) -> Outcomes:
    if not run.scans:
        return []
    sources = [source for instrument in run.instruments for source in instrument.sources]
    ranges = values(ds, "blackbody_range")
    outcomes = [
        outcome
        for number in np.unique(ranges)
        for outcome in _within_range(ds, sources, np.flatnonzero(ranges == number))
    ]
    if "blackbody_step" in ds and np.isfinite(steps := np.abs(values(ds, "blackbody_step"))).any():
        names = " and ".join(sources[at].scan.label for at in np.flatnonzero(steps == np.nanmax(steps)))
        text = (
            f"The responses from {names} differ by {np.nanmax(steps):.1%} where they overlap, and one scan "
            "needs both. If the detector or grating changed, save each range as a scan of its own."
        )
        outcomes.append(judged("", np.nanmax(steps) > LEAST_STEP, Flag.BLACKBODIES_DISAGREE, text))
    return outcomes or [
        not_possible("", "Calibrate with three standards of different brightness, or scan one twice.")
    ]
