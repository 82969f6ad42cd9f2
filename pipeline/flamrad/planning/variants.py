"""The planned run with one thing changed. Its readings are filled in afterwards."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from flamrad.formats.memory import MemoryFile
from flamrad.planning.blank_run import amount_of, gives_constant
from flamrad.planning.filling import products
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.data.scans import CalibratedSpectrum
from flamrad.run.keys.data_files import SpectrumFile
from flamrad.run.keys.fields import Source, Value
from flamrad.run.keys.requirements import RADIATION
from flamrad.run.keys.run_file import Composition


def _times(amount: Value, factor: float) -> Value:
    """Its ± stays the same share of it, and is shared as widely as it was."""
    source = amount.source
    if source and not source.shared:
        source = replace(source, key=f"{source.key} × {factor}")
    return replace(amount, value=factor * amount.value, u=amount.u and factor * amount.u, source=source)


def scaled_name(name: str, factor: float) -> str:
    return f"{name} × {factor:g}"


def _scaled(sight: LineOfSight, factor: float) -> LineOfSight:
    particles, traverse, name = sight.keys.particles, sight.traverse, scaled_name(sight.name, factor)
    assert particles is not None
    if amount := amount_of(sight):
        particles = particles.model_copy(update={amount[0]: _times(amount[1], factor)})
    elif traverse:
        loading = {"particle_loading": factor * traverse.profiles["particle_loading"]}
        traverse = replace(traverse, profiles=traverse.profiles | loading)
    update = {"name": name, "particles": particles}
    if (typed := sight.keys.temperature) and typed.source and not typed.source.shared:
        update["temperature"] = replace(typed, source=replace(typed.source, key=name))
    return replace(sight, name=name, keys=sight.keys.model_copy(update=update), traverse=traverse)


def flames_of(run: Run, material: str) -> list[LineOfSight]:
    """Those that count towards its K."""
    return [sight for sight in run.sights if sight.keys.material == material and gives_constant(sight)]


def only(run: Run, material: str) -> Run:
    """One material's flames, and their gas_only."""
    names = {name for sight in flames_of(run, material) for name in (sight.name, sight.keys.gas_only)}
    while more := {sight.keys.gas_only for sight in run.sights if sight.name in names} - names:
        names |= more
    return replace(run, sights=tuple(sight for sight in run.sights if sight.name in names))


def with_scaled_flames(run: Run, material: str, factors: Iterable[float]) -> Run:
    """Each of the material's flames again, for each of these factors on its loading."""
    more = (_scaled(sight, factor) for factor in factors for sight in flames_of(run, material))
    return replace(run, sights=(*run.sights, *more))


def with_analysis(run: Run, gas_factor: float) -> Run | None:
    """Each flame without particles is analysed, and found as it was assumed. None if none needs that."""
    gas = products(gas_factor)

    def analysed(sight: LineOfSight) -> LineOfSight:
        if sight.has_species or not run.is_gas_only(sight):
            return sight
        if traverse := sight.traverse:
            found = {name: np.full(traverse.position.size, share) for name, share in gas.items()}
            return replace(sight, traverse=replace(traverse, profiles=traverse.profiles | found))
        if not sight.setup.path_length:
            return sight
        return replace(
            sight, keys=sight.keys.model_copy(update={"composition": Composition.model_validate(gas)})
        )

    sights = tuple(map(analysed, run.sights))
    return (
        None
        if all(new is old for new, old in zip(sights, run.sights, strict=True))
        else replace(run, sights=sights)
    )


def with_spectra(run: Run) -> Run | None:
    """Calibrated spectra in place of all totals. None if there are no totals."""
    if all(sight.spectral for sight in run.sights):
        return None
    keys = SpectrumFile(file=MemoryFile.holding(b"", run.path.parent, "simulated"))
    keys.gain.source = Source("spectrum.gain", "measurement.spectrum.gain", True)
    nothing = np.zeros(0)
    blank = CalibratedSpectrum(
        keys.file, keys.file.name, "wavelength", nothing, nothing, nothing, (), "", False
    )
    update = dict.fromkeys(RADIATION) | {"scans": [], "spectrum": keys}

    def by_wavelength(sight: LineOfSight) -> LineOfSight:
        measurement, setup = (
            sight.keys.model_copy(update=update),
            sight.setup.model_copy(update={"band": None}),
        )
        return replace(sight, keys=measurement, setup=setup, spectrum=blank, reading=None)

    return replace(run, sights=tuple(own if own.spectral else by_wavelength(own) for own in run.sights))
