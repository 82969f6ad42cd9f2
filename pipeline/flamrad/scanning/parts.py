"""A part of a measurement's spectrum: the scans that cover one range, and what they show of each other."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.spectrometer import window_fouling
from flamrad.run.data.model import LineOfSight
from flamrad.run.data.scans import Scan
from flamrad.signals.flicker import Flicker, ScanDifference
from flamrad.signals.repeatability import Fall, Ruling, Scatter

LEAST_SHARED = 12  # wavelengths that two scans need in common to be compared


@dataclass
class Part:
    """Arrays are (scan, wavelength) over the measurement's band, with 0 in the scans' gaps."""

    index: int
    sight: LineOfSight
    number: int  # among the measurement's parts
    scans: list[Scan]
    places: Array  # of the scans, along `scan`
    grid: Array
    known: Array
    net: Array
    noise: Array
    time: Array  # since the window was clean
    # What the run's scans together say of this part.
    flicker: Flicker | None = None  # None where it cannot be seen
    noise_factor: float = 1.0
    repeatability: float = np.nan
    ruling: Ruling = field(default=Ruling(None, 0.0, 0.0))

    @property
    def covers(self) -> Array:
        return np.asarray(self.known.any(0))

    @property
    def calibration(self) -> Path | None:
        return self.scans[0].spec.calibration

    @property
    def has_times(self) -> bool:
        return len({scan.spec.start and scan.spec.start.value for scan in self.scans}) > 1

    @property
    def timed(self) -> bool:
        """Whether the scans' times are used. They are not if no rate of fouling fits the scans."""
        return self.has_times and (self._fitted_rate is not None or not self.comparable)

    @cached_property
    def floor(self) -> Array:
        """No signal is taken as better than this, so that scans with no noise can be weighted too."""
        level = np.abs(self.net).max(0)
        return np.asarray(1e-3 * level + 1e-6 * level.max())

    @cached_property
    def weight(self) -> Array:
        """Inverse variance, with allowance for a slip in timing on the flank of a band."""
        slip = 0.1 * np.gradient(np.abs(self.net).max(0))
        variance = np.mean(self.noise**2, 0) + slip**2 + self.floor**2
        return np.asarray(self.known / np.where(variance > 0, variance, 1))

    @cached_property
    def energy(self) -> Array:
        """Each wavelength's share of the radiation."""
        energy = np.abs(self.net.sum(0) / np.maximum(self.known.sum(0), 1)) * trapezoid_weights(self.grid)
        return np.asarray(energy / max(energy.sum(), 1e-300))

    @cached_property
    def comparable(self) -> bool:
        """Whether there are repeats, with a signal that stands clear of the noise where all are known."""
        shared = self.known.all(0)
        totals = self.net[:, shared].sum(1)
        clear = totals * np.sign(totals[0]) > 10 * np.linalg.norm(self.noise[:, shared], axis=1)
        return bool(len(self.scans) > 1 and shared.sum() >= 3 and clear.all())

    @cached_property
    def basis(self) -> Array:
        in_two = self.known.sum(0) > 1
        return window_fouling.smooth_basis(
            self.grid, in_two * self.weight.max(0) * self.net.mean(0) ** 2 + 1e-300
        )

    @cached_property
    def _fitted_rate(self) -> Array | None:
        if not (self.has_times and self.comparable):
            return None
        return window_fouling.fit_rate(self.basis, self.net, self.time, self.weight)

    @property
    def own_rate(self) -> Array:
        """The rate of fouling that would explain these scans alone; nil if they are not timed."""
        return np.zeros(self.grid.size) if self._fitted_rate is None else self._fitted_rate

    @cached_property
    def influence(self) -> Array:
        return window_fouling.influence(self.basis, self.own_rate, self.net, self.time, self.weight)

    @property
    def rate(self) -> Array | None:
        """The rate that is corrected for."""
        ruled = self.ruling.rate
        return None if ruled is None else self.own_rate + (ruled - self.own_rate @ self.energy)

    def covariance(self, weights: Array) -> Array:
        """Of weighted sums of the signals, from noise and flicker. `weights` is (sum, scan, wavelength)."""
        white = (weights * np.hypot(self.noise_factor * self.noise, 0.1 * self.floor)).reshape(
            len(weights), -1
        )
        covariance = white @ white.T
        if self.flicker and self.flicker.rms:
            covariance += sum(map(self.flicker.covariance, np.swapaxes(weights * self.net, 0, 1)))
        return np.asarray(covariance)

    def differences(self) -> list[ScanDifference]:
        """Between each two scans in turn, where there is enough to go by."""
        found, cleaned = [], np.array([self.net, self.noise]) * np.exp(self.own_rate * self.time)
        for second in range(1, len(self.scans) + 1, 2) if self.comparable else ():
            pair = [second - 1, second] if second < len(self.scans) else [second - 2, second - 1]
            if (both := self.known[pair].all(0)).sum() < LEAST_SHARED:
                continue
            net, noise = cleaned[:, pair][..., both]
            level = net.mean(0)
            # A change of level or of colour is weighed elsewhere, and a slip in wavelength moves no total.
            ignored = np.vstack([level * self.basis[: 3 if self.timed else 1, both], np.gradient(level)])
            white = np.sqrt(np.mean(noise**2, 0) + (1e-3 * level) ** 2 + (1e-6 * np.abs(level).max()) ** 2)
            found.append(ScanDifference((net[0] - net[1]) / np.sqrt(2), level, white, ignored))
        return found

    @cached_property
    def averages(self) -> Array:
        """Weights that give a rate's mean, and its colour: its short wavelengths less its long ones."""
        shorter = np.clip(2 - 4 * (np.cumsum(self.energy) - self.energy / 2), -1, 1)
        return np.array([self.energy, 2 * self.energy * (shorter - shorter @ self.energy)])

    def fall(self) -> Fall:
        averages = self.averages
        weights = np.tensordot(averages @ self.basis.T, self.influence, 1)
        (rate, colour), variances = averages @ self.own_rate, np.diag(self.covariance(weights))
        leverage, times = np.sum(np.sum(weights[0] * self.net, 1) ** 2), self.time @ self.energy
        return Fall(rate, variances[0], leverage, colour, variances[1], times.mean(), np.ptp(times))

    def scatter(self) -> Scatter:
        """Of the scans' totals."""
        shares = self.known.all(0) * trapezoid_weights(self.grid) * np.exp(self.own_rate * self.time)
        totals, count = np.sum(shares * self.net, 1), len(self.scans)
        levels = totals / np.abs(totals).mean()
        design = np.vander(self.time @ self.energy, 1 + self.timed)
        left = levels - design @ np.linalg.lstsq(design, levels, rcond=None)[0]
        variance = self.covariance((shares / np.abs(totals).mean())[None])[0, 0] / count
        return Scatter(float(left @ left), count - 1 - self.timed, float(variance))
