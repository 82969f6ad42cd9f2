"""Set the particles' own temperature against what the same fit makes of the traverse's continuum."""

from dataclasses import dataclass, replace

import numpy as np

from flamrad.dataset.access import Readable, number, values
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.numerics.least_squares import correlation_length
from flamrad.physics.radiation import continuum
from flamrad.run.keys.fields import Value
from flamrad.sightline.absorption_law import Law
from flamrad.sightline.colours import LayerFit, ShapeSensitivity, fit_particles, tilt_of
from flamrad.sightline.continuum import Continuum
from flamrad.signals.flicker import Flicker
from flamrad.units.kinds import NUMBER

DISPERSIVE = Law(exponent=Value(1.0, None, NUMBER, 1))
_FEWEST_TO_TELL_LAWS = 8  # bins
_FINEST = 2e-4  # rms; no misfit below this tells anything


@dataclass(frozen=True)
class _ColourExcess:
    expected: float  # K
    excess: float
    noise: float  # the standard uncertainty of the excess, from the spectrum alone
    misfit: float  # rms, once the traverse's temperatures have been moved by the excess


def _model(ds: Readable, fit: LayerFit, law: Law, cloud: continuum.Cloud) -> Array:
    """The continuum of as many particles at the cloud's temperatures as are as bright as those measured."""
    emission, measured = cloud.at(fit.light.wavelength), fit.light.intensity(ds)
    absorption = law.absorption(fit.light.wavelength)
    black = 1e3 * continuum.THICKEST / (absorption.min() * cloud.length.sum())
    amount = np.fmin(continuum.fit_amount(emission, measured, absorption), black)
    model, _ = emission.intensity(amount * absorption)
    return np.asarray(model * np.exp(np.log(measured / model).mean()))  # where no amount is bright enough


def _flicker_error(ds: Readable, light: Continuum, sensitivity: ShapeSensitivity) -> float:
    """What the flicker that the scans show does to ln T. Its error in the total tells how long it lasts."""
    rms, in_total = number(ds, "flicker", light.index), number(ds, "flicker_error", light.index)
    if not rms > 0:
        return 0.0
    spectrum = np.nan_to_num(values(ds, "spectral_intensity", light.index))
    energy = spectrum * trapezoid_weights(light.grid)
    rms /= np.sqrt(len(light.sight.scans))
    length = max((in_total / rms * energy.sum()) ** 2 / np.sum(energy**2), 1)
    pull = np.zeros(light.grid.size)
    for nodes, of_bin in zip(light.bins, sensitivity.by_bin, strict=True):
        pull[nodes] = of_bin / nodes.size
        pull[nodes] *= (
            spectrum[nodes].mean() / light.on_nodes(ds, nodes).mean()
        )  # what was taken out flickers too
    return float(np.sqrt(Flicker(rms, length).covariance(pull[None]).item()))


def _noise(ds: Readable, fit: LayerFit, law: Law, sensitivity: ShapeSensitivity, residuals: Array) -> float:
    light = fit.light
    # Neighbouring bins share their errors, and each of the fit's two parameters takes up one such stretch.
    independent = max(1 / np.sum(sensitivity.weights**2) / correlation_length(residuals), 3)
    scatter = np.sqrt(sensitivity.weights @ residuals**2 / (independent - 2)) / sensitivity.length
    of_law = (law.exponent.u or 0) * sensitivity.shift(np.log(light.wavelength)) if law.exponent else 0.0
    parts = [
        max(scatter, _flicker_error(ds, light, sensitivity)),
        tilt_of(light) / sensitivity.length,
        fit.gas_shift,
        of_law,
    ]
    return float(np.linalg.norm(parts))


def _compare(ds: Readable, fit: LayerFit, law: Law, cloud: continuum.Cloud) -> _ColourExcess:
    expected = fit.solve(ds, _model(ds, fit, law, cloud))[0].item()
    ratio, sensitivity = fit.temperature.item() / expected, fit.sensitivity(ds)
    moved = _model(ds, fit, law, replace(cloud, temperature=cloud.temperature * ratio))
    residuals = sensitivity.left_over(np.log(fit.light.intensity(ds) / moved))
    misfit = np.sqrt(sensitivity.mean_square(residuals)) if residuals.size >= _FEWEST_TO_TELL_LAWS else np.nan
    return _ColourExcess(expected, ratio - 1, _noise(ds, fit, law, sensitivity, residuals), misfit)


def compare_with_traverse(ds: Readable, fit: LayerFit, law: Law) -> dict[str, float]:
    """The dataset's variables of the comparison. A law that is only assumed is set beside 1/λ."""
    light = fit.light
    if not light.absolute or (cloud := light.cloud(ds)) is None:
        return {}
    own = _compare(ds, fit, law, cloud)
    found = {
        "expected_particle_temperature": own.expected,
        "temperature_excess": own.excess,
        "excess_noise": own.noise,
    }
    if not law.stated and isinstance(steeper := fit_particles(ds, light, DISPERSIVE), LayerFit):
        other = _compare(ds, steeper, DISPERSIVE, cloud)
        found["dispersive_excess"] = other.excess
        found["dispersive_misfit"] = (other.misfit + _FINEST) / (own.misfit + _FINEST)
        if abs(other.excess) < abs(own.excess):
            found["excess_noise"] = other.noise
    return found
