"""What a spectrometer makes of a spectrum: its slit, and the faults of its grating, detector and standard."""

from dataclasses import dataclass

import numpy as np

from flamrad.dataset.access import Readable, values
from flamrad.numerics.arrays import Array, Real
from flamrad.physics.radiation.planck import planck
from flamrad.run.data.model import LineOfSight
from flamrad.sightline.band import band_nodes, slit_of
from flamrad.signals.sampling import through_slit

_FILTER = 0.92  # a long-pass filter is taken to open at this share of the band's shortest wavelength


@dataclass(frozen=True)
class Calibrator:
    """The standard that a measurement's scans were divided by, on the spectrograph's grid."""

    radiance: Array
    signal: Array  # 1 at its peak
    temperature: float  # NaN for a lamp


@dataclass(frozen=True)
class Spectrograph:
    grid: Array
    slit: Array
    calibrator: Calibrator | None = None

    @classmethod
    def of(cls, ds: Readable, index: int, sight: LineOfSight) -> "Spectrograph | None":
        nodes = band_nodes(ds, index)
        grid = values(ds, "wavelength", nodes)
        return cls(grid, slit_of(ds, sight.setup)[nodes]) if grid.size > 1 else None

    @property
    def margins(self) -> tuple[float, float]:
        first, last = 3 * np.nan_to_num(self.slit[[0, -1]])
        return float(first), float(last)

    def through_slit(self, spectrum: Array, wavenumber: Array) -> Array:
        """From per wavenumber at these rising wavenumbers to per wavelength on the grid."""
        return through_slit((spectrum * wavenumber**2)[..., ::-1], self.grid, self.slit, 1 / wavenumber[::-1])

    def _at(self, wavelength: Array, spectra: Array) -> Array:
        wanted, spectra = np.broadcast_arrays(wavelength, np.atleast_2d(spectra))
        return np.array([np.interp(x, self.grid, y) for x, y in zip(wanted, spectra, strict=True)])

    def shifted(self, spectra: Array, shift: Array) -> Array:
        return self._at(self.grid + shift, spectra) if shift.any() else spectra

    def calibrated(self, spectra: Array, standard: Real, second_order: Real, compression: Real) -> Array:
        """The flame's signal over the standard's, times the radiance that the standard is said to have."""
        source = self.calibrator
        if source is None or not (np.any(standard) or np.any(second_order) or np.any(compression)):
            return spectra
        shone = source.radiance
        if np.isfinite(source.temperature):
            shone = planck(self.grid, source.temperature * np.exp(standard))
        # Light of half the wavelength is spread over twice the range.
        ghost = second_order / 2 * (self.grid / 2 > _FILTER * self.grid[0])
        flame, shone = (light + ghost * self._at(self.grid / 2, light) for light in (spectra, shone))
        # Undo the compression of the standard's signal, and apply it to the flame's.
        linear = source.signal / np.maximum(1 + compression * (1 - source.signal), 0.1)
        ratio = flame / shone
        squeezed = (1 + compression * linear) / np.maximum(1 + compression * linear * ratio, 0.1)
        return np.asarray(ratio * squeezed * source.radiance)
