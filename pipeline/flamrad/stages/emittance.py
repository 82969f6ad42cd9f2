"""Total intensity, brightness temperature, and spectral and total emittance."""

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import rows, values
from flamrad.errors import InputError
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.radiation import planck
from flamrad.run.keys.fields import Source
from flamrad.sightline.band import BAND, band_nodes, band_of, too_coarse
from flamrad.sightline.continuum import is_colour_pyrometer
from flamrad.sightline.readings import air_factor, received_intensity
from flamrad.sightline.surroundings import LEAST_AIR_TRANSMITTANCE
from flamrad.signals.sampling import bridge
from flamrad.uncertainty.draws import NOMINAL

MOST_BRIDGED = 0.05  # of the band's radiation
_AIR = Source("air factor", "the flame's spectrum behind the air", True)


def _gap_share(grid: Array, spectrum: Array, temperature: float) -> float:
    """Judged by the spectrum and by a blackbody."""
    gaps, weights = np.isnan(spectrum), trapezoid_weights(grid)
    blackbody = planck.planck(grid, 1500.0 if np.isnan(temperature) else temperature) * weights
    energy = np.abs(bridge(grid, spectrum)) * weights
    # The odd missing sample is bridged safely wherever it is.
    wide = gaps & (np.convolve(gaps, [1, 1, 1])[1:-1] > 1)
    return float(max(blackbody[wide].sum() / blackbody.sum(), energy[wide].sum() / max(energy.sum(), 1e-300)))


def _whole_spectra(work: Work) -> set[int]:
    """The measurements whose gaps are small enough to bridge."""
    whole = set()
    for index, sight in enumerate(work.run.sights):
        if sight.spectral:
            nodes = band_nodes(work, index)
            grid, spectrum = (
                values(work, "wavelength", nodes),
                values(work, "spectral_intensity", index, nodes),
            )
            temperature = values(work, "mean_temperature")[index]
            share = _gap_share(grid, spectrum, temperature)
            work.put_at(index, gap_share=share)
            if (
                sight.spectrum
                and is_colour_pyrometer(work.run, sight)
                and too_coarse(sight.spectrum.x, temperature)
            ):
                continue
            if not (grid.size < 3 or np.isnan(spectrum).mean() > 0.9 or share > MOST_BRIDGED):
                whole.add(index)
    return whole


def _air_factors(work: Work) -> dict[int, tuple[float, float]]:
    """For each reading through air: the share that arrives, and the most that it may be off."""
    factors = {}
    for index, sight in enumerate(work.run.sights):
        if sight.reading and (log := sight.reading.log):
            work.put_at(index, reading_count=log.count, reading_drift=log.drift)
        if not (sight.reading and sight.air):
            continue
        conditions = (float(values(work, name, index)) for name in ("mean_temperature", "path_length"))
        received = received_intensity(sight, NOMINAL).item()
        factor, doubt = factors[index] = air_factor(sight.air, sight.reading.limits, received, *conditions)
        if factor < LEAST_AIR_TRANSMITTANCE:
            raise InputError(
                f"the air lets through only {factor:.0%} of the band, which is too little to correct for. "
                "Check the table and setup.pyrometer_band, or purge the path.",
                sight.air.path,
            )
        work.put_at(index, air_factor_doubt=doubt / factor)
    return factors


@step(
    reads=("mean_temperature", "path_length"),
    writes=("air_factor", "air_factor_doubt", "reading_count", "reading_drift"),
    choose=_air_factors,
)
def weigh_air(work: Work, factors: dict[int, tuple[float, float]]) -> None:
    """Average the air's transmittance over the band of each pyrometer or radiometer."""
    for index, (factor, doubt) in factors.items():
        deviates = work.draws.normal(_AIR) if doubt > 1e-6 else 0.0
        work.put_at(index, air_factor=factor * np.exp(doubt / factor / np.sqrt(3) * deviates))


@step(
    reads=(*BAND, "spectral_intensity", "mean_temperature", "air_factor"),
    writes=("total_intensity", "gap_share"),
    choose=_whole_spectra,
)
def integrate(work: Work, whole: set[int]) -> None:
    """Integrate each spectrum over its band, or take the pyrometer's or radiometer's reading."""
    for index, sight in enumerate(work.run.sights):
        total = received_intensity(sight, work.draws) if sight.reading else np.full(1, np.nan)
        if sight.reading and sight.air:
            total = total / rows(work, "air_factor", index)
        if index in whole:
            nodes = band_nodes(work, index)
            grid = values(work, "wavelength", nodes)
            total = bridge(grid, rows(work, "spectral_intensity", index, nodes)) @ trapezoid_weights(grid)
        work.put_at(index, total_intensity=total)


def _limits(work: Work) -> Array:
    return np.transpose([band_of(work, index) for index in range(work.sizes["measurement"])])


@step(
    reads=("band_lower", "band_upper", "total_intensity", "mean_temperature"),
    writes=("emittance_total", "emittance_unextrapolated", "band_fraction"),
)
def divide_by_blackbody(work: Work) -> None:
    """Divide the intensity by a blackbody's at the mean temperature, over the same band."""
    intensity, temperature = rows(work, "total_intensity"), rows(work, "mean_temperature")
    lower, upper = _limits(work)
    blackbody, everything = (
        planck.band_intensity(lower, upper, temperature),
        planck.total_intensity(temperature),
    )
    measured = np.array([sight.radiant for sight in work.run.sights])
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # Planck's law underflows when cold
        emittance = np.where(blackbody > 0, intensity / blackbody, np.nan)
    work.put(
        band_fraction=np.where(measured, np.where(np.isinf(upper), 1.0, blackbody / everything), np.nan),
        emittance_total=emittance,
        emittance_unextrapolated=intensity / everything,
    )
    count = np.isfinite(emittance[0]).sum()
    skipped = "no measurement has both radiation and a temperature"
    work.record("emittance", count, f"{count} of {measured.size} measurements", skipped)


@step(reads=("band_lower", "band_upper", "total_intensity"), writes=("brightness_temperature",))
def find_brightness_temperature(work: Work) -> None:
    """Find the blackbody that has the same intensity over the band."""
    work.put(
        brightness_temperature=planck.brightness_temperature(rows(work, "total_intensity"), *_limits(work))
    )


@step(reads=("wavelength", "spectral_intensity", "mean_temperature"), writes=("spectral_emittance",))
def divide_spectra(work: Work) -> None:
    """Divide each spectrum by Planck's law at the mean temperature."""
    if "spectral_intensity" in work:
        blackbody = planck.planck(values(work, "wavelength"), rows(work, "mean_temperature")[..., None])
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            work.put(spectral_emittance=rows(work, "spectral_intensity") / blackbody)


STAGE = Stage(
    "compute_emittance",
    (weigh_air, integrate, divide_by_blackbody, find_brightness_temperature, divide_spectra),
)
