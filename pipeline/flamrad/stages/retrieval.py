"""Fit temperature, gases and particles to a spectrum: an optical check on the thermocouple."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import rows, values
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.numerics.least_squares import correlation_length, covariance_root
from flamrad.physics.gas import Paths
from flamrad.physics.radiation.continuum import power_law
from flamrad.run.data.model import Sight
from flamrad.run.keys.fields import Source
from flamrad.sightline.band import band_nodes, on_whole_grid
from flamrad.sightline.segments import PATH, VIEW, View, far_wall, fluctuating, loading_shape, traverse_path

_GASES = ("co2", "h2o", "co")
# ln(T/1000 K); ln of the mean CO2 and H2O; the mean CO in %; the particles' optical depth at 2 µm in %; β.
_LOWEST = np.array([np.log(0.25), -12, -12, 0, 0, -2])
_HIGHEST = np.array([np.log(3.2), 0, 0, 60, 2000, 4])
_STEP = 2e-3
_PIVOT = 2e-6


@dataclass(frozen=True)
class _Layer:
    """The shapes of the profiles, each of mean 1, which the parameters scale."""

    view: View
    shapes: Paths
    loading: Array
    seen: Callable[[Paths], Array]

    def coefficient(self, p: Array) -> Array:
        """α, the particles' mean absorption coefficient at 1 µm."""
        return np.asarray(p[..., 4] / 100 / np.sum(self.shapes.length, -1) / power_law(_PIVOT, 1, p[..., 5]))

    def spectrum(self, p: Array) -> Array:
        temperature, *gases = (part[..., None] for part in _means(p))
        absorption = power_law(self.view.wavelength, self.coefficient(p)[..., None], p[..., 5:])
        fractions = {gas: mean * self.shapes.fractions[gas] for gas, mean in zip(_GASES, gases, strict=True)}
        paths = replace(
            self.shapes,
            temperature=temperature * self.shapes.temperature,
            fractions=dict(self.shapes.fractions) | fractions,
            particles=absorption[..., None, :] * self.loading[:, None],
        )
        return self.seen(paths)

    def jacobian(self, p: Array) -> Array:
        """(wavelength, parameter)."""
        spectra = self.spectrum(p + _STEP * np.eye(p.size + 1, p.size, -1))
        return np.asarray((spectra[1:] - spectra[0]).T / _STEP)


def _means(p: Array) -> tuple[Array, ...]:
    return 1000 * np.exp(p[..., 0]), np.exp(p[..., 1]), np.exp(p[..., 2]), p[..., 3] / 100


def _layer(ds: Work, index: int, sight: Sight, view: View) -> _Layer:
    if sight.setup.retrieve == "uniform":
        length, pressure = (rows(ds, name, index, None) for name in ("path_length", "pressure"))
        wall = far_wall(ds, index)
        return _Layer(
            view, Paths(length, 1.0, pressure, dict.fromkeys(_GASES, 1.0), 0.0, wall), np.ones(1), view.seen
        )
    paths = traverse_path(ds, index)
    lengths = np.asarray(paths.length)[0]
    shapes = dict(paths.fractions)
    for gas in _GASES:
        profile = np.broadcast_to(np.atleast_2d(paths.fractions.get(gas, 0.0))[0], lengths.shape)
        shapes[gas] = (
            profile / np.average(profile, weights=lengths) if profile.any() else np.ones_like(lengths)
        )
    temperature = paths.temperature / rows(ds, "mean_temperature", index, None)
    return _Layer(
        view,
        replace(paths, temperature=temperature, fractions=shapes, soot=0.0),
        loading_shape(ds, index),
        fluctuating(view.seen, ds, index),
    )


def _weights(grid: Array, measured: Array) -> Array:
    """The model errs in proportion to the intensity, down to a floor. Each octave counts alike."""
    level = np.abs(np.nan_to_num(measured)) * grid
    spans = trapezoid_weights(np.log(grid))
    return np.asarray(
        np.isfinite(measured) * np.sqrt(spans / spans.sum()) * grid / (level + 0.1 * level.max())
    )


_PRIOR = np.array([[0, 0, 0, 0, 0, 1e-3]])  # keeps β at 1 where there are no particles to fix it


def _search(layer: _Layer, measured: Array, weights: Array) -> Array:
    from scipy.optimize import least_squares

    target = np.nan_to_num(measured)

    def residuals(p: Array) -> Array:
        return np.append((layer.spectrum(p[None])[0] - target) * weights, _PRIOR @ (p - 1))

    def jacobian(p: Array) -> Array:
        return np.vstack([layer.jacobian(p) * weights[:, None], _PRIOR])

    starts = (np.array([np.log(kilokelvin), -2.5, -2, 0.5, 1, 1]) for kilokelvin in (0.8, 1.8))
    fits = [
        least_squares(residuals, p, jacobian, (_LOWEST, _HIGHEST), x_scale="jac", max_nfev=60) for p in starts
    ]
    return np.asarray(min(fits, key=lambda fit: fit.cost).x)


@dataclass(frozen=True)
class _Fit:
    """The fit to the stated spectrum. A draw is small enough to follow its linearisation."""

    view: View
    measured: Array
    best: Array
    fitted: Array
    gases: Array  # their part of it
    gain: Array  # (wavelength, parameter): how the parameters follow the spectrum
    root: Array  # of the covariance that the misfit leaves


def _fit(work: Work, index: int, sight: Sight, view: View) -> _Fit:
    nodes = band_nodes(work, index)
    measured = values(work, "spectral_intensity", index, nodes)
    weights, layer = _weights(view.grid, measured), _layer(work, index, sight, view)
    best = _search(layer, measured, weights)
    fitted = layer.spectrum(best[None])
    whole = on_whole_grid(fitted, nodes, work.sizes["wavelength"])
    work.put_at(index, retrieval_parameters=best[None], retrieved_spectral_intensity=whole)
    jacobian = layer.jacobian(best) * weights[:, None]
    inverse = np.linalg.pinv(jacobian.T @ jacobian + _PRIOR.T @ _PRIOR, hermitian=True)
    left = np.nan_to_num(measured - fitted[0]) * weights
    root = covariance_root(inverse * np.mean(left**2) * correlation_length(left))
    gases = fitted - layer.spectrum(np.array([[best[0], -30, -30, 0, *best[4:]]]))
    return _Fit(view, measured, best, fitted, gases, weights[:, None] * jacobian @ inverse, root)


def _choose(work: Work) -> dict[int, _Fit]:
    fits = {}
    for index, sight in enumerate(work.run.sights):
        if sight.setup.retrieve != "no" and sight.spectral:
            view = View.of(work, index, sight)
            if view and view.grid.size > 20 and values(work, "total_intensity")[index] > 0:
                fits[index] = _fit(work, index, sight, view)
    work.record("retrieval", fits, f"{len(fits)} spectra", "setup.retrieve asks for none that can be fitted")
    return fits


_MEANS = ("retrieved_temperature", *(f"retrieved_{gas}" for gas in _GASES))


@step(
    reads=(
        *PATH,
        *VIEW,
        "point_temperature_rms",
        "spectral_intensity",
        "total_intensity",
        "mean_temperature",
    ),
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
        layer = _layer(work, index, sight, fit.view)
        change = np.nan_to_num(
            rows(work, "spectral_intensity", index, band_nodes(work, index)) - fit.measured
        )
        change = change - (layer.spectrum(fit.best[None]) - fit.fitted)
        # The band parameters' error, without the factor's own value, which is for gas_only = "model".
        factor = sight.setup.model_factor
        change = change - (work.draws.value(factor)[:, None] / factor.value - 1) * fit.gases
        source = Source(f"{work.run.name}/{sight.name}/retrieval", "retrieval fit", False)
        p = fit.best + change @ fit.gain + work.draws.vector(source, fit.best.size) @ fit.root
        work.put_at(index, **dict(zip(_MEANS, _means(p), strict=True)))
        exponent = p[:, 5] if fit.best[4] > 0.1 else np.nan
        work.put_at(index, retrieved_coefficient=layer.coefficient(p), retrieved_exponent=exponent)


STAGE = Stage("retrieve_layer", (retrieve,))
