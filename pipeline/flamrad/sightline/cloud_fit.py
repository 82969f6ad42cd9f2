"""The particles' absorption that gives a measured continuum, along the flame's known temperatures."""

from dataclasses import dataclass, replace

import numpy as np

from flamrad.dataset.access import Readable
from flamrad.numerics.arrays import Array, Real
from flamrad.numerics.least_squares import gauss_newton
from flamrad.run.data.model import Run
from flamrad.sightline.absorption_law import Law
from flamrad.sightline.continuum import Continuum, breadth_of
from flamrad.sightline.flame_model import Changes, FlameModel
from flamrad.sightline.linearised import Linearised
from flamrad.sightline.media import Gas, Medium, medium_of, with_own_temperature
from flamrad.sightline.passband import clear_passband
from flamrad.uncertainty.draws import NOMINAL

_THIN = 1e-3  # an optical thickness to which the intensity is in proportion
_SETTLED = 3e-3  # the last step in ln α or β, which leaves an error of about its square


def cloud_medium(ds: Readable, run: Run, light: Continuum) -> Medium | None:
    """The flame without its gas; None if it has no length."""
    length = float(breadth_of(ds, light.index, light.sight, NOMINAL)[0])
    medium = with_own_temperature(medium_of(ds, run, light.index, Gas({}), length), ds, light.index)
    medium = replace(medium, soot=0.0, wall=medium.wall if light.hot_wall else 0.0)
    return medium if medium.length @ medium.temperature > 0 else None


def above_wall(medium: Medium, wavelength: Array, **changes: Real) -> Array:
    """The cloud's spectral intensity less the wall's, (trial, wavelength)."""
    light = FlameModel(medium, clear_passband(wavelength)).light(Changes(**changes))
    return np.asarray((light.received - light.wall)[:, ::-1] / wavelength**2)


@dataclass(frozen=True)
class CloudFit:
    """A fit to the stated continuum, and the slopes that its draws follow."""

    model: FlameModel
    found: dict[str, float]  # "loading" is the logarithm of the optical thickness at the model's pivot
    logarithm: Linearised  # of the intensity in each bin
    measured: Array

    @classmethod
    def of(cls, ds: Readable, light: Continuum, medium: Medium, law: Law | None) -> "CloudFit | None":
        """Fit the amount under a law, or without one α and β too. None if no cloud is bright enough."""
        medium, wavelength = replace(medium, law=law), light.wavelength
        model, measured = FlameModel(medium, clear_passband(wavelength)), np.log(light.intensity(ds)[0])
        free = ("loading",) if law else ("loading", "exponent")

        def logarithm(**changes: Real) -> Array:
            return np.asarray(np.log(above_wall(medium, wavelength, depth=1.0, **changes)))

        def misfit(p: Array) -> tuple[Array, Array]:
            near = Linearised.about(logarithm, dict(zip(free, p, strict=True)), free)
            return near.value - measured, np.array(list(near.slopes.values()))

        thin = np.array([np.log(_THIN), 0.0])[: len(free)]
        residuals, slopes = misfit(thin)
        if not np.isfinite(residuals + slopes).all():
            return None
        minimum = gauss_newton(misfit, thin - np.linalg.lstsq(slopes.T, residuals)[0], _SETTLED)
        if not minimum.converged:
            return None
        found = dict(zip(free, map(float, minimum.parameters), strict=True))
        inputs = [name for name in model.changes_in(ds, light.index) if name not in ("length", "pressure")]
        return cls(model, found, Linearised.about(logarithm, found, (*free, *inputs)), measured)

    @property
    def misfit(self) -> float:
        """Relative, as an rms."""
        return float(np.sqrt(np.mean((self.logarithm.value - self.measured) ** 2)))

    def drawn(self, ds: Readable, index: int, intensity: Array) -> tuple[Array, Array]:
        """Each draw's optical thickness at the pivot, and its β if that was fitted."""
        inputs = {n: c for n, c in self.model.changes_in(ds, index).items() if n in self.logarithm.slopes}
        change = np.log(intensity) - self.measured - (self.logarithm(inputs) - self.logarithm.value)
        slopes = np.array([self.logarithm.slopes[name] for name in self.found])
        p = list(self.found.values()) + change @ np.linalg.pinv(slopes)
        return np.exp(p[:, 0]), p[:, -1]
