"""A simulated monochromator whose drum is driven at a steady rate, and its calibration."""

from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.radiation.planck import planck
from flamrad.physics.spectrometer.monochromator import DrumScale, Prism
from flamrad.physics.spectrometer.polystyrene import BANDS
from flamrad.simulator.notebook import Notebook
from flamrad.units import kinds

CALIBRATION = "calibrations/simulated-prism"
_FINE = 12  # points of the spectrum to each sample
_FLICKER, _NOISE = 0.005, 0.002  # a share of the signal, and mV
_ROOM = 295.0  # K


@dataclass(frozen=True)
class Optics:
    crystal: str = "NaCl"
    reach: tuple[float, float] = (1.08e-6, 10.3e-6)  # the first and last wavelengths of a scan
    drum_start: float = 1900
    drum_rate: float = -50  # per minute
    minutes: float = 10
    slit: float = 2.6  # full width at half maximum, in drum numbers
    samples: int = 801


class Monochromator:
    """Making one writes its calibration into the notebook."""

    def __init__(self, notebook: Notebook, optics: Optics) -> None:
        self._notebook, self._optics = notebook, optics
        self._zero = notebook.state(0.05, 0.0005, kinds.VOLTAGE, "mV")
        prism, travel = Prism(optics.crystal), optics.drum_rate * optics.minutes
        first, last = prism.angle(np.array(optics.reach))
        slope = (last - first) / travel
        scale = DrumScale(prism, first - slope * optics.drum_start, slope)
        self.minutes = np.linspace(0, optics.minutes, (optics.samples - 1) * _FINE + 1)
        self.wavelength = scale.wavelength(optics.drum_start + optics.drum_rate * self.minutes)
        # mV per W/m²/sr/m: what the slit lets through, on a detector that tires in the far infrared.
        passed = np.abs(scale.dispersion(self.wavelength)) * optics.slit
        self._response = 0.02 * passed / (1 + (self.wavelength / 12e-6) ** 4)
        self._calibrate()

    def scan(self, path: str, title: str, intensity: Array, through: Real, unsteady: bool = False) -> None:
        """Record a spectrum, of which the share `through` arrives. Both are on `wavelength`."""
        from scipy.ndimage import gaussian_filter1d

        optics, random = self._optics, self._notebook.random
        fine = self._response * through * (intensity - planck(self.wavelength, _ROOM))
        width = optics.slit / abs(optics.drum_rate) / self.minutes[1] / np.sqrt(8 * np.log(2))
        signal = gaussian_filter1d(fine, width, mode="nearest")[::_FINE]
        if unsteady:
            signal *= self._notebook.unsteadiness(signal.size)
        signal += np.hypot(_FLICKER * signal, _NOISE) * random.standard_normal(signal.size)
        columns = {
            "time (s)": (60 * self.minutes[::_FINE], 2),
            "signal (mV)": (signal + 1e3 * self._zero.true, 3),
        }
        self._notebook.table(path, title, columns)

    def _film(self) -> Array:
        """Lorentz bands of other depths and widths than those that the reduction starts from."""
        centre, depth, width = BANDS.T[..., None]
        depth, width = (
            x * np.exp(0.15 * self._notebook.random.standard_normal(x.shape)) for x in (depth, width)
        )
        detuning = (1e-2 / self.wavelength - centre) / width
        return np.asarray(0.9 * np.exp(-np.sum(depth / (1 + detuning**2), 0)))

    def _calibrate(self) -> None:
        state, optics = self._notebook.state, self._optics
        temperature, emissivity = state(1000, 2, kinds.TEMPERATURE, "degC"), state(0.98, 0.005, kinds.NUMBER)
        gain = state(0.2, 0.001, kinds.NUMBER)
        source = emissivity.true * planck(self.wavelength, temperature.true)
        source += (1 - emissivity.true) * planck(self.wavelength, _ROOM)
        self.scan(f"{CALIBRATION}/blackbody.csv", "blackbody", source, gain.true)
        film = self._film()
        self.scan(f"{CALIBRATION}/polystyrene.csv", "blackbody through polystyrene", source, gain.true * film)
        self._notebook.files[f"{CALIBRATION}/calibration.toml"] = f"""\
# Simulated by `flamrad example`. Nothing here was measured.
format = 1
description = "Simulated: {optics.crystal} prism monochromator"
reference_temperature = "{_ROOM:g} K"  # the chopper

[scan_format]  # holds for every scan, the runs' included
zero = {self._zero}

[drum]
start = {optics.drum_start:g}
rate = "{optics.drum_rate:g} / min"
prism = "{optics.crystal}"

[wavelength]
standard = "polystyrene"
with_film = "polystyrene.csv"
without_film = "blackbody.csv"

[[blackbody]]
scan = {{ file = "blackbody.csv", gain = {gain} }}
temperature = {temperature}
emissivity = {emissivity}
"""
