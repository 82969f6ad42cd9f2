"""Fit temperature, gases and particles to a spectrum: an optical check on the thermocouple."""

from dataclasses import dataclass, replace

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import number, rows, values
from flamrad.numerics.arrays import Array, Real, trapezoid_weights
from flamrad.numerics.least_squares import correlation_length, covariance_root
from flamrad.physics.radiation.gas_windows import power_law
from flamrad.run.data.model import LineOfSight
from flamrad.run.keys.fields import Source
from flamrad.sightline.band import band_nodes, on_whole_grid
from flamrad.sightline.flame_model import PIVOT, Changes, FlameModel
from flamrad.sightline.linearised import Linearised
from flamrad.sightline.media import Gas, Medium, analysis_of, medium_of
from flamrad.sightline.segments import ANALYSIS, DRAWN, LAYERS, VIEW, far_wall

_GASES = ("co2", "h2o", "co")
# Each parameter's bounds. The means of CO2 and H2O are logarithms, as is the temperature over 1000 K.
_BOUNDS = {
    "kilokelvin": (np.log(0.25), np.log(3.2)),
    "co2": (-12, 0),
    "h2o": (-12, 0),
    "percent_co": (0, 60),
    "percent_depth": (0, 2000),
    "exponent": (-2, 4),
}
_FEWEST_WAVELENGTHS = 20
_WILDEST = 3.0  # a draw of a logarithm that the spectrum does not fix stops here, before it overflows


def _shapes(work: Work, index: int, sight: LineOfSight) -> Medium:
    """The profiles that the parameters scale: a mean of 1000 K, and of 1 for each gas that is fitted."""
    if sight.setup.retrieve == "uniform":
        length, pressure = values(work, "path_length", [index]), number(work, "pressure", index)
        gases, wall = dict.fromkeys(_GASES, 1.0), float(far_wall(work, index)[0])
        return Medium(length, np.array([1000.0]), None, pressure, gases, 0.0, np.ones(1), wall)
    medium = medium_of(work, work.run, index, Gas(analysis_of(work, index, sight)), np.nan)
    means, shapes = medium.uniform(1000.0).fractions, dict(medium.fractions)
    shapes |= {gas: shapes[gas] / means[gas] if means.get(gas) else 1.0 for gas in _GASES}
    temperature = 1000 * medium.temperature / number(work, "mean_temperature", index)
    return replace(medium, temperature=temperature, fractions=shapes, soot=0.0)


@dataclass(frozen=True)
class _Layer:
    model: FlameModel

    def spectrum(self, kilokelvin: Real, percent_co: Real, percent_depth: Real, **others: Real) -> Array:
        co = np.log(np.maximum(percent_co, 1e-12) / 100)
        return self.model.spectrum(Changes(warming=kilokelvin, co=co, depth=percent_depth / 100, **others))

    def at(self, p: Array) -> Array:
        return np.asarray(self.spectrum(**dict(zip(_BOUNDS, p, strict=True)))[0])

    def near(self, p: Array, names: tuple[str, ...] = tuple(_BOUNDS)) -> Linearised:
        return Linearised.about(self.spectrum, dict(zip(_BOUNDS, p, strict=True)), names)

    def jacobian(self, p: Array) -> Array:
        """(wavelength, parameter)."""
        return np.stack(list(self.near(p).slopes.values()), -1)


def _means(p: Array) -> tuple[Array, ...]:
    return 1000 * np.exp(p[..., 0]), np.exp(p[..., 1]), np.exp(p[..., 2]), p[..., 3] / 100


def _weights(grid: Array, measured: Array) -> Array:
    """The model errs in proportion to the intensity, down to a floor. Each octave counts alike."""
    level = np.abs(np.nan_to_num(measured)) * grid
    spans = trapezoid_weights(np.log(grid))
    return np.asarray(
        np.isfinite(measured) * np.sqrt(spans / spans.sum()) * grid / (level + 0.1 * level.max())
    )


_PRIOR = np.array([[0, 0, 0, 0, 0, 1e-3]])  # keeps β at 1 where there are no particles to fix it


def _search(layer: _Layer, measured: Array, weights: Array) -> Array | None:
    """None if the fit converges from neither start."""
    from scipy.optimize import least_squares

    target = np.nan_to_num(measured)

    def residuals(p: Array) -> Array:
        return np.append((layer.at(p) - target) * weights, _PRIOR @ (p - 1))

    def jacobian(p: Array) -> Array:
        return np.vstack([layer.jacobian(p) * weights[:, None], _PRIOR])

    starts = (np.array([np.log(kilokelvin), -2.5, -2, 0.5, 1, 1]) for kilokelvin in (0.8, 1.8))
    bounds = np.transpose(list(_BOUNDS.values()))
    fits = [least_squares(residuals, p, jacobian, bounds, x_scale="jac", max_nfev=150) for p in starts]
    converged = [fit for fit in fits if fit.success]
    return np.asarray(min(converged, key=lambda fit: fit.cost).x) if converged else None


@dataclass(frozen=True)
class _Fit:
    """The fit to the stated spectrum. A draw is small enough to follow its linearisation."""

    model: FlameModel
    measured: Array
    best: Array
    fitted: Linearised  # in the inputs that the fit takes as known
    gases: Array  # their part of the fitted spectrum
    gain: Array  # (wavelength, parameter): how the parameters follow the spectrum
    root: Array  # of the covariance that the misfit leaves


_KNOWN = ("contrast", "length", "pressure", "wall")


def _fit(work: Work, index: int, sight: LineOfSight) -> _Fit | None:
    nodes, shapes = band_nodes(work, index), _shapes(work, index, sight)
    grid, measured = values(work, "wavelength", nodes), values(work, "spectral_intensity", index, nodes)
    if grid.size <= _FEWEST_WAVELENGTHS or not np.sum(shapes.length * shapes.temperature) > 0:
        return None
    model = FlameModel.of(work, index, sight, shapes, spectral=True)
    weights, layer = _weights(grid, measured), _Layer(model)
    if not model.passband.bands.species or (best := _search(layer, measured, weights)) is None:
        return None
    fitted = layer.near(best, _KNOWN)
    whole = on_whole_grid(fitted.value[None], nodes, work.sizes["wavelength"])
    work.put_at(index, retrieval_parameters=best[None], retrieved_spectral_intensity=whole)
    jacobian = layer.jacobian(best) * weights[:, None]
    inverse = np.linalg.pinv(jacobian.T @ jacobian + _PRIOR.T @ _PRIOR, hermitian=True)
    left = np.nan_to_num(measured - fitted.value) * weights
    root = covariance_root(inverse * np.mean(left**2) * correlation_length(left))
    gases = fitted.value - layer.at(np.array([best[0], -30, -30, 0, *best[4:]]))
    return _Fit(model, measured, best, fitted, gases, weights[:, None] * jacobian @ inverse, root)


def _choose(work: Work) -> dict[int, _Fit]:
    fits = {}
    for index, sight in enumerate(work.run.sights):
        wanted = sight.setup.retrieve != "no" and sight.spectral
        if wanted and values(work, "total_intensity")[index] > 0 and (fit := _fit(work, index, sight)):
            fits[index] = fit
    work.record("retrieval", fits, f"{len(fits)} spectra", "setup.retrieve asks for none that can be fitted")
    return fits


_MEANS = ("retrieved_temperature", *(f"retrieved_{gas}" for gas in _GASES))


@step(
    reads=(*LAYERS, *ANALYSIS, *VIEW, *DRAWN, "spectral_intensity", "total_intensity"),
    writes=(
        *_MEANS,
        "retrieved_coefficient",
        "retrieved_exponent",
        "retrieved_spectral_intensity",
        "retrieval_parameters",
    ),
    choose=_choose,
)
def retrieve(work: Work, fits: dict[int, _Fit]) -> None:
    """Fit temperature, gases and particles to each spectrum whose `setup.retrieve` asks for it."""
    for index, fit in fits.items():
        sight = work.run.sights[index]
        inputs = fit.model.changes_in(work, index)
        change = np.nan_to_num(
            rows(work, "spectral_intensity", index, band_nodes(work, index)) - fit.measured
        )
        change = change - (
            fit.fitted({name: np.nan_to_num(inputs[name]) for name in _KNOWN}) - fit.fitted.value
        )
        # The band parameters' error, without the factor's own value, which is for gas_only = "model".
        factor = sight.setup.model_factor
        change = change - (work.draws.value(factor)[:, None] / factor.value - 1) * fit.gases
        source = Source(f"{work.run.name}/{sight.name}/retrieval", "retrieval fit", False)
        p = fit.best + change @ fit.gain + work.draws.vector(source, fit.best.size) @ fit.root
        p[:, :3] = np.minimum(p[:, :3], _WILDEST)
        work.put_at(index, **dict(zip(_MEANS, _means(p), strict=True)))
        exponent = p[:, 5] if fit.best[4] > 0.1 else np.nan
        length = fit.model.medium.length.sum() * np.exp(inputs["length"])
        coefficient = p[:, 4] / 100 / length / power_law(PIVOT, 1, p[:, 5])
        work.put_at(index, retrieved_coefficient=coefficient, retrieved_exponent=exponent)


STAGE = Stage("retrieve_layer", (retrieve,))
