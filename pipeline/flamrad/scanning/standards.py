"""The response from the standards of one range, and how far those standards disagree.

signal = R(λ)·τ·(I − B(T_ref)) + offset, where τ is the transmittance of the air on the way.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flamrad.dataset.access import Readable, values
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation.planck import planck
from flamrad.physics.spectrometer.lamp_certificate import interpolate_radiance
from flamrad.run.data.instrument import Instrument, Standard
from flamrad.run.keys.calibration import Blackbody
from flamrad.sightline.surroundings import air_transmittance, background
from flamrad.signals.artefacts.windows import runs_of
from flamrad.signals.smoothing import running_mean, running_median
from flamrad.uncertainty.draws import NOMINAL, Draws

LEAST_SIGNAL_TO_NOISE = 10  # of a standard's scan; below it the response is masked
FIRM_SIGNAL_TO_NOISE = 3 * LEAST_SIGNAL_TO_NOISE  # no error in the noise's estimate lifts a fringe to this
LEAST_SHARE_OF_PEAK = 1e-3  # below this, an error in the zero outweighs the signal
# To give an offset, blackbodies must differ by this share of their temperature, and lamps by this ratio.
LEAST_TEMPERATURE_SPREAD, LEAST_RADIANCE_RATIO = 0.01, 1.3


@dataclass(frozen=True)
class Standards:
    """The standards of one range, with what their stated values decide."""

    instrument: Instrument
    members: Array  # their places along `blackbody`
    sources: Sequence[Standard]
    tables: Array  # (standard, wavelength): each lamp's radiance
    air: Array
    has_offset: bool = False

    def net(self, ds: Readable, draws: Draws) -> Array:
        """What each sends above the background, (draw, standard, wavelength)."""
        grid, reference, sent = values(ds, "wavelength"), background(ds, self.instrument, draws), []
        for source, table in zip(self.sources, self.tables, strict=True):
            keys = source.keys
            if isinstance(keys, Blackbody):
                radiance = planck(grid, draws.value(keys.temperature)[:, None])
                sent.append(draws.value(keys.emissivity)[:, None] * (radiance - reference))
                continue
            assert source.table is not None
            # Linear in 1/λ, as an error in the filament's temperature is.
            lean = np.interp(1 / grid, 1 / source.table.x[[-1, 0]], [-0.5, 0.5])
            scale = draws.value(keys.factor)[:, None] * np.exp(draws.value(keys.tilt)[:, None] * lean)
            sent.append(scale * table - reference)
        return np.asarray(np.stack(np.broadcast_arrays(*sent), 1) * self.air)

    @np.errstate(divide="ignore", invalid="ignore")  # Planck's law underflows in the far blue
    def fit(self, net: Array, signal: Array) -> tuple[Array, Array]:
        """Offset and response, (draw, wavelength), by least squares."""
        if not self.has_offset:
            return np.zeros((1, net.shape[-1])), signal.sum(1) / net.sum(1)
        excess = net - net.mean(1, keepdims=True)
        response = np.sum(excess * (signal - signal.mean(1, keepdims=True)), 1) / np.sum(excess**2, 1)
        return signal.mean(1) - response * net.mean(1), response

    def contrast(self, net: Array, response: Array) -> Array:
        """The signal that the response rests on, with the sign that it has at its peak."""
        with np.errstate(invalid="ignore"):
            contrast = response * (np.ptp(net, axis=0) if self.has_offset else np.abs(net).mean(0))
        contrast = np.where(np.isfinite(contrast), contrast, 0)
        return np.asarray(contrast * np.sign(contrast[np.argmax(np.abs(contrast))]))


def gather_standards(
    ds: Readable, instrument: Instrument, members: Array, sources: Sequence[Standard], slit: Array
) -> Standards:
    grid = values(ds, "wavelength")
    tables = [interpolate_radiance(s.table.x, s.table.y, grid) if s.table else 0 * grid for s in sources]
    found = Standards(
        instrument, members, sources, np.array(tables), air_transmittance(ds, instrument.air, slit)
    )
    temperatures = [s.keys.temperature.value for s in sources if isinstance(s.keys, Blackbody)]
    if len(temperatures) == len(sources):
        return replace(
            found, has_offset=min(temperatures) <= (1 - LEAST_TEMPERATURE_SPREAD) * max(temperatures)
        )
    net = found.net(ds, NOMINAL)[0]
    net = net[:, np.isfinite(net).all(0)]
    # Where two spectra cross, their line is not defined.
    apart = net.max(0) > LEAST_RADIANCE_RATIO * net.min(0)
    return replace(found, has_offset=len(sources) > 1 and bool(apart.all()))


def sound_nodes(contrast: Array, noise: Array) -> Array:
    """Where the standards' signal stands clear of its noise."""
    least = np.maximum(LEAST_SIGNAL_TO_NOISE * noise, LEAST_SHARE_OF_PEAK * contrast.max())
    return np.asarray((contrast > least / 2) & (running_median(contrast, 5) > least))


def without_fringes(clearness: Array) -> Array:
    """The sound nodes, less the stretches at either end where the signal dips in and out of its noise.

    `clearness` is signal over noise, and nil where that is not sound.
    """
    stretches = [run for run in runs_of(clearness > 0) if clearness[slice(*run)].max() > FIRM_SIGNAL_TO_NOISE]
    firm = np.zeros(clearness.size, bool)
    if stretches:
        firm[stretches[0][0] : stretches[-1][1]] = True
    return np.asarray(firm & (clearness > 0))


def disagreement(
    ds: Readable, standards: Standards, signal: Array, noise: Array, sound: Array
) -> tuple[Array, Array] | None:
    """Each standard's distance from their line as a share of its span, and the error in each signal that
    this shows, (wavelength,). None if there are too few standards to tell.

    What their noise and their stated uncertainties explain is counted already, and is taken out.
    """
    freedom = len(signal) - 1 - standards.has_offset
    if freedom < 1 or not sound.any():
        return None

    def misfit(net: Array) -> Array:
        offset, response = standards.fit(net[None], signal[None])
        return np.where(sound, signal - offset - response * net, 0)

    net, grid = standards.net(ds, NOMINAL)[0], values(ds, "wavelength")
    residual = misfit(net)
    span = np.where(sound, np.ptp(signal, axis=0) if standards.has_offset else np.abs(signal).mean(0), 0)
    width = max(int(sound.sum()) // 8, 1)
    excess = np.sum(running_mean(residual, width) ** 2, 0)
    excess -= freedom * running_mean(np.where(sound, np.mean(noise**2, 0), 0), width) / width
    for at, source in enumerate(standards.sources):
        keys, moved = source.keys, net.copy()
        if isinstance(keys, Blackbody):
            stated = keys.temperature.value
            moved[at] += standards.air * (
                planck(grid, stated + (keys.temperature.u or 0)) - planck(grid, stated)
            )
        else:
            moved[at] *= 1 + (keys.factor.u or 0) / keys.factor.value
        excess -= np.sum(running_mean(misfit(moved) - residual, width) ** 2, 0)
    share = np.sqrt(np.maximum(excess, 0) / freedom) / np.maximum(running_mean(span, width), 1e-300)
    # A scatter that rests on so few standards may well have come out small.
    widened = np.sqrt(1 + 3 / freedom)
    return residual.sum(1) / span.sum(), widened * share * span
