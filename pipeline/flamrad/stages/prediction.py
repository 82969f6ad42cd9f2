"""Predict each spectrum from its traverse's temperatures and species (Grosshandler's RADCALC)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import values
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.run.keys.run_file import MODEL
from flamrad.sightline.band import band_nodes, on_whole_grid
from flamrad.sightline.flame_model import Changes, FlameModel
from flamrad.sightline.linearised import Linearised
from flamrad.sightline.media import Gas, Medium, analysis_of, medium_of, soot_of
from flamrad.sightline.segments import ANALYSIS, DRAWN, LAYERS, VIEW, gas_model

_FAINTEST = 1e-12  # of the brightest value; the solver's rounding would give anything fainter wild slopes


@dataclass(frozen=True)
class _Prediction:
    """The logarithm of a reading, which is nearly straight in the logarithms of the model's inputs."""

    model: FlameModel
    stated: Array
    logarithm: Linearised

    @classmethod
    def of(cls, work: Work, index: int, model: FlameModel, read: Callable[[Changes], Array]) -> "_Prediction":
        stated = []

        def logarithm(**changes: Array) -> Array:
            found = read(Changes(**changes))
            stated.append(found[0])
            return np.asarray(np.log(np.maximum(found, _FAINTEST * found.max() + 1e-300)))

        nearby = Linearised.about(logarithm, {}, model.changes_in(work, index), ["warming"])
        return cls(model, stated[0], nearby)

    def drawn(self, work: Work, index: int) -> Array:
        moved = self.logarithm(self.model.changes_in(work, index), curved=True)
        return np.asarray(self.stated * np.exp(moved - self.logarithm.value))


def _without_particles(work: Work, index: int) -> Medium:
    """A traverse's soot counts as part of the flame, unless it is what gas_only = "model" is to leave."""
    sight = work.run.sights[index]
    medium = medium_of(work, work.run, index, Gas(analysis_of(work, index, sight)), np.nan)
    if sight.keys.gas_only == MODEL or medium.starts is None:
        return medium
    return replace(medium, soot=medium.merged(np.asarray(soot_of(work, index))))


def _solve(work: Work) -> dict[int, tuple[_Prediction | None, _Prediction | None]]:
    """By measurement: its spectrum on the run's wavelengths, and its total unless that is the spectrum's."""
    found = {}
    for index, sight in enumerate(work.run.sights):
        if not sight.has_species:
            continue
        medium, spectrum, total = _without_particles(work, index), None, None
        if (model := FlameModel.of(work, index, sight, medium, spectral=True)).spectrograph:
            spectrum = _Prediction.of(work, index, model, model.spectrum)
        if not spectrum or sight.reading or np.isnan(values(work, "band_upper", index)):
            model = FlameModel.of(work, index, sight, medium, spectral=False)
            total = _Prediction.of(work, index, model, model.total)
        found[index] = spectrum, total
    names = ", ".join(dict.fromkeys(gas_model(work.run.sights[index]).name for index in found))
    work.record(
        "prediction", found, f"{len(found)} traverses, with the gas model {names}", "no traverse has species"
    )
    return found


@step(
    reads=(*LAYERS, *ANALYSIS, *VIEW, *DRAWN),
    writes=("predicted_intensity", "predicted_spectral_intensity"),
    choose=_solve,
)
def predict(work: Work, models: dict[int, tuple[_Prediction | None, _Prediction | None]]) -> None:
    """Predict what the traverse's gases send to the instrument. The run's particles are left out."""
    size = work.sizes["wavelength"]
    for index, (by_wavelength, in_total) in models.items():
        nodes = band_nodes(work, index)
        spectrum = by_wavelength.drawn(work, index) if by_wavelength else np.full((1, 1), np.nan)
        if by_wavelength or work.run.sights[index].spectral:
            work.put_at(index, predicted_spectral_intensity=on_whole_grid(spectrum, nodes, size))
        if in_total:
            total = in_total.drawn(work, index)
        else:
            total = spectrum @ trapezoid_weights(values(work, "wavelength", nodes))
        work.put_at(index, predicted_intensity=total)


STAGE = Stage("predict_gas", (predict,))
