"""Predict each spectrum from its traverse's temperatures and species (Grosshandler's RADCALC)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import values
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.gas import Paths, solve
from flamrad.physics.radiation.planck import band_intensity
from flamrad.run.data.model import Sight
from flamrad.sightline.band import band_nodes, band_of, on_whole_grid
from flamrad.sightline.linearised import Nearby
from flamrad.sightline.segments import PATH, VIEW, View, fluctuating, gas_model, traverse_path


def _total(sight: Sight, lower: float, upper: float) -> Callable[[Paths], Array]:
    """The intensity that a pyrometer would get. Beyond the model's bands, the gases are taken as clear."""
    model = gas_model(sight)
    if np.isinf(upper):
        return lambda paths: solve(paths, model).total_intensity
    shortest, longest = np.clip([1 / model.upper, 1 / model.lower], lower, upper)
    bands = model.between(1 / longest, 1 / shortest) if longest > shortest else None

    def total(paths: Paths) -> Array:
        wall = paths.wall_temperature
        clear = band_intensity(lower, shortest, wall) + band_intensity(longest, upper, wall)
        return np.asarray(clear + solve(paths, bands).band_intensity) if bands else clear

    return total


@dataclass(frozen=True)
class _Models:
    spectrum: Nearby | None
    total: Nearby | None  # None where it is the spectrum's integral


def _solve(work: Work) -> dict[int, _Models]:
    found = {}
    for index, sight in enumerate(work.run.sights):
        if not sight.has_species:
            continue
        paths, view, limits = traverse_path(work, index), View.of(work, index, sight), band_of(work, index)
        spectrum = Nearby.of(fluctuating(view.seen, work, index), paths) if view else None
        integrated = view and np.isfinite(limits[1]) and not sight.reading
        total = None if integrated else Nearby.of(fluctuating(_total(sight, *limits), work, index), paths)
        found[index] = _Models(spectrum, total)
    names = ", ".join(dict.fromkeys(gas_model(work.run.sights[index]).name for index in found))
    work.record(
        "prediction", found, f"{len(found)} traverses, with the gas model {names}", "no traverse has species"
    )
    return found


@step(
    reads=(*(name for name in PATH if name != "point_loading"), *VIEW, "point_temperature_rms"),
    writes=("predicted_intensity", "predicted_spectral_intensity"),
    choose=_solve,
)
def predict(work: Work, models: dict[int, _Models]) -> None:
    """Predict what the traverse's gases send to the instrument. The run's particles are left out."""
    size = work.sizes["wavelength"]
    for index, model in models.items():
        paths, nodes = traverse_path(work, index), band_nodes(work, index)
        spectrum = model.spectrum(paths) if model.spectrum else np.full((1, 1), np.nan)
        if model.spectrum or work.run.sights[index].spectral:
            work.put_at(index, predicted_spectral_intensity=on_whole_grid(spectrum, nodes, size))
        total = (
            model.total(paths)
            if model.total
            else spectrum @ trapezoid_weights(values(work, "wavelength", nodes))
        )
        work.put_at(index, predicted_intensity=total)


STAGE = Stage("predict_gas", (predict,))
