"""The readings that a run is tested on: each flame's spectrum in bins or its total, and its absorptance."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flamrad.dataset.access import Readable, number, rows, values
from flamrad.numerics.arrays import Array, Real, trapezoid_weights
from flamrad.physics.radiation import planck
from flamrad.physics.radiation.pyrometry import schmidt
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.keys.calibration import Blackbody
from flamrad.run.keys.requirements import backdrops
from flamrad.sightline.absorption_law import Law
from flamrad.sightline.backlit import BacklitSet, intensities, trios
from flamrad.sightline.band import band_nodes, band_of
from flamrad.sightline.continuum import (
    ATOMIC,
    Continuum,
    find_continuum,
    has_few_colours,
    has_gas_temperature,
)
from flamrad.sightline.flame_model import Changes, FlameModel
from flamrad.sightline.media import (
    METHANE,
    TYPICAL_PATH,
    Gas,
    gas_of,
    has_temperatures,
    medium_of,
    with_own_temperature,
)
from flamrad.sightline.spectrograph import Calibrator
from flamrad.signals.sampling import bridge

BIN_WIDTH = 0.08  # in ln λ: wider than a slit and a gas band's lobes, and about twenty from 1.3 to 7.5 µm


@dataclass(frozen=True)
class Bins:
    """Stretches of a spectrum. They are numbered alike in all flames, so that errors can be shared."""

    nodes: slice  # of the run's wavelengths
    used: Array  # which of those were measured
    starts: Array  # each bin's first among the used
    widths: Array  # of the used
    numbers: Array

    @classmethod
    def of(cls, ds: Readable, run: Run, index: int) -> "Bins | None":
        sight, nodes = run.sights[index], band_nodes(ds, index)
        grid = values(ds, "wavelength", nodes)
        known = np.isfinite(values(ds, "spectral_intensity", index, nodes))
        if sight.spectrum and has_few_colours(sight):  # between a pyrometer's colours nothing was measured
            known &= np.isclose(grid[:, None], sight.spectrum.x, rtol=1e-6, atol=0).any(1)
        elif (
            known.any()
            and grid[0] < ATOMIC
            and isinstance(light := find_continuum(ds, run, index), Continuum)
        ):
            known &= ~np.broadcast_to(light.lines if light.lines.any() else False, light.grid.shape)[nodes]
        if known.sum() < 2:
            return None
        numbers, starts = np.unique(np.floor(np.log(grid[known] * 1e6) / BIN_WIDTH), return_index=True)
        return cls(nodes, np.flatnonzero(known), starts, trapezoid_weights(grid)[known], numbers.astype(int))

    @property
    def wavelength(self) -> Array:
        return np.asarray(1e-6 * np.exp((self.numbers + 0.5) * BIN_WIDTH))

    def integrals(self, spectra: Array) -> Array:
        """From (..., wavelength of the band) to each bin's intensity."""
        return np.asarray(np.add.reduceat(spectra[..., self.used] * self.widths, self.starts, -1))


@dataclass(frozen=True)
class Observed:
    """One flame. Its readings are intensities, followed by its absorptance if it was backlit."""

    index: int
    sight: LineOfSight
    model: FlameModel
    gas: Gas
    family: int  # the flame whose gas it has: its gas_only, or itself
    bins: Bins | None
    trio: BacklitSet | None
    source: Array | None  # the backlight above the target, weighted over the passband to a sum of 1
    thickness: float  # v·S0; NaN unless the flame counts towards a K

    @property
    def laden(self) -> bool:
        return self.sight.luminous or self.trio is not None

    @cached_property
    def count(self) -> int:
        """Of its intensities."""
        return self.bins.starts.size if self.bins else 1

    def blackbody(self, temperature: float) -> Array:
        """The intensities that a blackbody would give in its place."""
        if self.bins and self.model.spectrograph:
            return self.bins.integrals(planck.planck(self.model.spectrograph.grid, temperature))
        return self.model.passband.blackbody(np.array([temperature]))

    def measured(self, ds: Readable) -> Array:
        """(draw, reading)."""
        if self.bins:
            found = self.bins.integrals(rows(ds, "spectral_intensity", self.index, self.bins.nodes))
        else:
            found = rows(ds, "total_intensity", self.index, None)
        return found if self.trio is None else _side_by_side(found, schmidt(*intensities(ds, self.trio))[0])

    def modelled(self, **changes: Real) -> Array:
        """(trial, reading)."""
        trial = Changes(**changes)
        light = self.model.light(trial)
        if self.bins:
            found = self.bins.integrals(self.model.spectrum(trial, light))
        else:
            found = self.model.total(trial, light)[:, None]
        return found if self.source is None else _side_by_side(found, 1 - light.transmittance @ self.source)


def _side_by_side(readings: Array, last: Array) -> Array:
    count = max(len(readings), len(last))
    return np.column_stack(
        [np.broadcast_to(readings, (count, readings.shape[1])), np.broadcast_to(last, count)]
    )


def _calibrator(ds: Readable, run: Run, sight: LineOfSight, nodes: slice) -> Calibrator | None:
    """The brightest standard of the measurement's calibration rules its response."""
    if not sight.scans or "response" not in ds:
        return None
    grid, sources = values(ds, "wavelength", nodes), run.instrument_of(sight.scans[0]).sources
    stated = [source.keys.temperature.value for source in sources if isinstance(source.keys, Blackbody)]
    response = np.abs(bridge(grid, values(ds, "response", nodes)))
    if len(stated) == len(sources):
        radiance, temperature = planck.planck(grid, max(stated)), max(stated)
    else:
        table = next(source.table for source in sources if source.table)
        radiance, temperature = np.interp(grid, table.x, table.y), np.nan
    signal = response * radiance
    return Calibrator(radiance, signal / signal.max(), temperature) if np.all(signal > 0) else None


def _backlight(ds: Readable, trio: BacklitSet, model: FlameModel) -> Array:
    wavenumber, limits = model.passband.wavenumber, band_of(ds, trio.flame)
    hot = planck.brightness_temperature(values(ds, "total_intensity", trio.source), *limits)
    source, target = (planck.planck_wavenumber(wavenumber, kelvin) for kelvin in (hot, model.medium.wall))
    weights = (source - target) * model.passband.weights
    return np.asarray(weights / weights.sum())


def _observed(
    ds: Readable, run: Run, index: int, related: list[int], trio: BacklitSet | None
) -> Observed | None:
    sight, partner = run.sights[index], run.partner_of(index)
    bins = Bins.of(ds, run, index) if sight.spectral else None
    if bins is None and np.isnan(number(ds, "total_intensity", index)):
        return None
    gas, clouds = gas_of(ds, run, index, related, METHANE), (run.sights[i].keys.particles for i in related)
    length = next((c.breadth.value for c in (sight.keys.particles, *clouds) if c and c.breadth), TYPICAL_PATH)
    medium = with_own_temperature(medium_of(ds, run, index, gas, length), ds, index)
    medium = replace(medium, law=Law.of(run.keys, sight.keys.material))
    if not (np.isfinite(medium.temperature @ medium.length) and has_temperatures(ds, run, index)):
        return None
    model = FlameModel.of(ds, index, sight, medium, spectral=bins is not None)
    if bins and model.spectrograph:
        optics = replace(model.spectrograph, calibrator=_calibrator(ds, run, sight, bins.nodes))
        model = replace(model, spectrograph=optics)
    thickness = number(ds, "absorption_thickness", index)
    return Observed(
        index,
        sight,
        model,
        gas,
        index if partner is None else partner,
        bins,
        trio,
        _backlight(ds, trio, model) if trio else None,
        thickness if thickness > 0 and not sight.keys.exclude else np.nan,
    )


def observe(ds: Readable, run: Run) -> list[Observed]:
    """The flames that can be modelled: those with a temperature, whose contents the run says something of."""
    laden_with: dict[int | None, list[int]] = {}
    for index in range(len(run.sights)):
        laden_with.setdefault(run.partner_of(index), []).append(index)
    backlit = {trio.flame: trio for trio in trios(run) if np.isfinite(number(ds, "absorptance", trio.flame))}
    sources, found = backdrops(run.keys), []
    for index, sight in enumerate(run.sights):
        known = sight.has_species or sight.luminous or index in laden_with or index in backlit
        if known and sight.radiant and sight.name not in sources and has_gas_temperature(ds, index):
            partner = run.partner_of(index)
            related = laden_with.get(index, []) if partner is None else [partner]
            found.append(_observed(ds, run, index, related, backlit.get(index)))
    return list(filter(None, found))
