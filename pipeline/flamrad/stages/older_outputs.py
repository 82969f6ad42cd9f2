"""Outputs that served checks which the reconciliation has replaced. They are kept for older programs."""

from dataclasses import replace

import numpy as np

from flamrad.chain.steps import Work, step
from flamrad.dataset.access import number, rows, values
from flamrad.numerics.arrays import trapezoid_weights
from flamrad.physics.radiation.gas_windows import THICKEST
from flamrad.physics.radiation.planck import planck
from flamrad.run.keys.fields import Value
from flamrad.sightline.absorption_law import Law
from flamrad.sightline.cloud_fit import CloudFit, above_wall
from flamrad.sightline.colours import LayerFit, fit_particles, tilt_of
from flamrad.sightline.flame_model import PIVOT, Changes, FlameModel
from flamrad.sightline.media import METHANE, TYPICAL_PATH, Medium, gas_of, medium_of
from flamrad.sightline.passband import total_passband
from flamrad.sightline.segments import ANALYSIS, LAYERS, gas_model
from flamrad.units.kinds import NUMBER

_OPAQUE = (4.2e-6, 4.55e-6)  # the CO2 band that is nearly black in any flame
_BESIDE = (3.65e-6, 3.95e-6)  # where the particles shine alone
_DISPERSIVE = Law(exponent=Value(1.0, None, NUMBER, 1))
_FINEST = 2e-4  # rms; no misfit below this tells anything
_DEPTHS = np.array([-0.1, 0, 0.15, 0.4, 0.8, 1.3, 2, 3])


def _measured(work: Work, index: int, limits: tuple[float, float]) -> tuple[float, float, float] | None:
    """The intensity between the nodes nearest to these limits, and those nodes."""
    grid, spectrum = values(work, "wavelength"), values(work, "spectral_intensity", index)
    inside = (grid >= limits[0]) & (grid <= limits[1])
    known = inside & np.isfinite(spectrum)
    if known.sum() < max(3, 0.9 * inside.sum()) or np.ptp(grid[known]) < 0.6 * np.ptp(limits):
        return None
    return float(spectrum[known] @ trapezoid_weights(grid[known])), grid[known][0], grid[known][-1]


def _band_ratio(work: Work, index: int) -> float:
    """Measured over modelled, with as many particles as the spectrum shows just beside the band."""
    run, partner = work.run, work.run.partner_of(index)
    band, beside = _measured(work, index, _OPAQUE), _measured(work, index, _BESIDE)
    related = [i for i in range(len(run.sights)) if i == partner or run.partner_of(i) == index]
    if band is None or beside is None or not (related or run.sights[index].has_species):
        return np.nan
    gas, bands = gas_of(work, run, index, related, METHANE), gas_model(run.sights[index])
    medium, factor = medium_of(work, run, index, gas, TYPICAL_PATH), number(work, "gas_amount_factor", index)
    factor = factor if partner is None else number(work, "gas_amount_factor", partner)
    amount = np.log(factor) if gas.assumed and factor > 0 else 0.0
    trials = FlameModel(medium, total_passband(*beside[1:], bands)).total(
        Changes(amount=amount, depth=_DEPTHS)
    )
    rising = np.append(True, np.logical_and.accumulate(np.diff(trials) > 0))
    if rising.sum() < 2 or beside[0] > trials[rising][-1]:
        return np.nan
    depth = -np.log(np.interp(beside[0], trials[rising], np.exp(-_DEPTHS[rising])))
    model = FlameModel(medium, total_passband(*band[1:], bands))
    return float(band[0] / model.total(Changes(amount=amount, depth=depth))[0])


def _choose(work: Work) -> list[int]:
    ratios = {
        index: _band_ratio(work, index)
        for index, sight in enumerate(work.run.sights)
        if sight.spectral and np.isfinite(number(work, "mean_temperature", index))
    }
    found = [index for index, ratio in ratios.items() if np.isfinite(ratio)]
    for index in found:
        work.put_at(index, opaque_band_ratio=ratios[index])
    return found


@step(
    reads=(*LAYERS, *ANALYSIS, "wavelength", "spectral_intensity", "gas_amount_factor"),
    writes=("opaque_band_ratio", "opaque_band_emittance"),
    choose=_choose,
)
def describe_opaque_band(work: Work, flames: list[int]) -> None:
    """Give the emittance of the CO2 band at 4.3 µm, and its intensity over the model's."""
    grid = values(work, "wavelength")
    for index in flames:
        known = np.isfinite(rows(work, "spectral_intensity", index)[0])
        nodes = np.flatnonzero(known & (grid >= _OPAQUE[0]) & (grid <= _OPAQUE[1]))
        blackbody = planck(sum(_OPAQUE) / 2, rows(work, "mean_temperature", index))
        work.put_at(
            index, opaque_band_emittance=rows(work, "spectral_intensity", index, nodes).mean(-1) / blackbody
        )


def _excess(work: Work, fit: LayerFit, medium: Medium, depth: float) -> tuple[float, float, float]:
    """The same fit's temperature for particles at the gas's; the noise in their ratio; and the misfit."""
    light, sensitivity = fit.light, fit.sensitivity(work)
    assert fit.law is not None
    at_pivot, in_middle = fit.law.absorption(np.array([PIVOT, np.median(light.wavelength)]))[0]
    cloud = replace(medium, law=fit.law, particle_temperature=None)
    ratio = light.intensity(work) / above_wall(cloud, light.wavelength, depth=depth * at_pivot / in_middle)
    expected = fit.solve(work, light.intensity(work) / ratio * np.exp(np.log(ratio).mean()))[0].item()
    misfit = np.sqrt(sensitivity.mean_square(sensitivity.left_over(np.log(ratio))))
    noise = np.hypot(misfit / np.sqrt(len(light.bins)), tilt_of(light)) / sensitivity.length
    return expected, float(np.hypot(noise, fit.gas_shift)), float(misfit)


def colour_excess(
    work: Work, fit: LayerFit, law: Law, medium: Medium, cloud: CloudFit | None
) -> dict[str, float]:
    """The particles' temperature against what the same fit makes of the traverse, under their law and 1/λ."""
    depth = THICKEST
    if cloud:
        at_middle = (PIVOT / np.median(fit.light.wavelength)) ** cloud.found["exponent"]
        depth = np.exp(cloud.found["loading"]) * at_middle
    expected, noise, misfit = _excess(work, fit, medium, depth)
    excess = fit.temperature.item() / expected - 1
    found = {"expected_particle_temperature": expected, "temperature_excess": excess, "excess_noise": noise}
    if not law.stated and isinstance(steeper := fit_particles(work, fit.light, _DISPERSIVE), LayerFit):
        expected, _, other_misfit = _excess(work, steeper, medium, depth)
        found["dispersive_excess"] = steeper.temperature.item() / expected - 1
        found["dispersive_misfit"] = (other_misfit + _FINEST) / (misfit + _FINEST)
    return found
