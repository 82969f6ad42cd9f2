"""The one model of a measurement: named parameters go in, and what its instrument reads comes out.

The prediction, the path's K, the retrieval, the reconciliation and the plan all call it. A parameter is a
change from the stated values, and may be a row of trials.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flamrad.dataset.access import Readable, number, rows
from flamrad.dataset.faults import ROOM
from flamrad.numerics.arrays import Array, Real
from flamrad.physics.gas import Paths, solve
from flamrad.physics.particles.soot import soot_absorption
from flamrad.physics.radiation.fluctuations import gaussian_states
from flamrad.physics.radiation.planck import planck_wavenumber
from flamrad.run.data.model import LineOfSight
from flamrad.sightline.band import band_of
from flamrad.sightline.media import Medium
from flamrad.sightline.passband import Passband, spectral_passband, total_passband
from flamrad.sightline.segments import far_wall, gas_model, points_in_order
from flamrad.sightline.spectrograph import Spectrograph

PIVOT = 2e-6  # m; the wavelength at which `depth` and `soot` are optical thicknesses
ROOM_AIR = {"co2": 4.5e-4, "h2o": 0.012}  # mole fractions indoors, at half of saturation
_FEWEST_SHEETS = 12  # of particles with their own temperature; more would move no intensity by 0.2 %
_COLDEST = 50.0  # K; a wild trial must not reach absolute zero


@dataclass(frozen=True)
class Changes:
    """Each is nil as stated. Those called factors are logarithms of factors."""

    warming: Real = 0.0  # a factor on the gas's temperatures
    contrast: Real = 0.0  # a factor on them that is 1 σ of the profile above its mean, and so on
    edge: Real = 0.0  # the layer at the window moves this share of the way to the next one's temperature
    probe_scale: Real = 0.0  # a factor on the temperatures' excess over the room's
    length: Real = 0.0  # a factor on the path through the gas and its soot
    pressure: Real = 0.0  # a factor
    amount: Real = 0.0  # a factor on all gases, which leaves their lines as broad as they were
    co2: Real = 0.0  # factors on one gas
    h2o: Real = 0.0
    co: Real = 0.0
    added_co: Real = 0.0  # mole fractions that the flame holds besides
    added_ch4: Real = 0.0
    thinning: Real = 0.0  # the gases go as this power of the temperature
    depth: Real = 0.0  # the particles' optical thickness
    loading: Real = 0.0  # a factor on that
    exponent: Real = 0.0  # added to the β of their absorption, 1/λ^β
    particle_excess: Real = 0.0  # K, added to their temperature
    haze: Real = 0.0  # optical thickness of gray matter that the flame holds besides
    soot: Real = 0.0  # and that of soot
    wall: Real = 0.0  # K, added to the far wall
    air: Real = 0.0  # the root of the metres of room air in front; absorption grows about as this does
    gain: Real = 0.0  # a factor on the reading
    standard: Real = 0.0  # a factor on the true temperature of the blackbody that calibrated it
    second_order: Real = 0.0  # the grating's efficiency at half the wavelength, over that in first order
    compression: Real = 0.0  # the detector gives s/(1 + this·s), where s is 1 at the standard's peak
    shift: Real = 0.0  # µm, added to the wavelengths

    def columns(self) -> "Changes":
        """Each as (trial, 1)."""
        given = list(vars(self).values())
        table = np.empty((len(given), max(getattr(one, "size", 1) for one in given), 1))
        for column, one in zip(table, given, strict=True):
            column[:, 0] = one
        return Changes(*table)


STATED = Changes()


@dataclass(frozen=True)
class Light:
    """What leaves the flame, on (trial, wavenumber of the passband)."""

    own: Array
    transmittance: Array
    wall: Array  # Planck's law at the far wall

    @property
    def received(self) -> Array:
        return np.asarray(self.own + self.transmittance * self.wall)


@dataclass(frozen=True)
class FlameModel:
    medium: Medium
    passband: Passband
    spectrograph: Spectrograph | None = None

    @classmethod
    def of(cls, ds: Readable, index: int, sight: LineOfSight, medium: Medium, spectral: bool) -> "FlameModel":
        """A medium as one measurement's instrument sees it: in total, and if asked for also by wavelength."""
        if spectral and (optics := Spectrograph.of(ds, index, sight)):
            limits = band_of(ds, index) if sight.spectral else (optics.grid[0], optics.grid[-1])
            return cls(medium, spectral_passband(*limits, optics.margins, gas_model(sight)), optics)
        passband = total_passband(*band_of(ds, index), gas_model(sight))
        if sight.air and not sight.spectral:
            passband = passband.through(sight.air, number(ds, "mean_temperature", index))
        return cls(medium, passband)

    @cached_property
    def _shine(self) -> Array:
        """Each layer's share in how the emission follows the temperature."""
        hot = self.medium.temperature * [[1], [1.01]]
        cooler, warmer = planck_wavenumber(self.passband.wavenumber, hot[..., None]) @ self._weights
        shine = self.medium.length * (warmer - cooler) + 1e-300
        return np.asarray(shine / shine.sum())

    @property
    def _weights(self) -> Array:
        weights = self.passband.weights
        return weights if weights.any() else np.ones(weights.size)

    @cached_property
    def _profile(self) -> Array:
        """ln T about its mean, in its standard deviations. Both are weighted as the layers shine."""
        logs = np.log(self.medium.temperature)
        logs = logs - logs @ self._shine
        spread = np.sqrt(logs**2 @ self._shine)
        return np.asarray(logs / spread if spread > 1e-6 else 0 * logs)

    @property
    def contrast(self) -> float:
        """The standard deviation of ln T along the path: a change of this much would double the profile."""
        return float(np.log(self.medium.temperature) * self._profile @ self._shine)

    def changes_in(self, ds: Readable, index: int) -> dict[str, Array]:
        """How a batch of draws differs from the stated values, as parameters of the model, (draw,).

        An offset or another radiation correction moves a profile as a whole or changes its contrast.
        Whatever else a draw does to single points counts by its mean.
        """
        medium = self.medium
        if medium.starts is None:
            logs = np.log(rows(ds, "mean_temperature", index, None) / medium.temperature)
        else:
            drawn = medium.merged(rows(ds, "gas_temperature", index, points_in_order(ds, index)))
            logs = np.log(drawn * rows(ds, "path_temperature_factor", index, None) / medium.temperature)
        found = {
            "warming": logs @ self._shine,
            "contrast": logs @ (self._shine * self._profile),
            "length": np.nan_to_num(np.log(rows(ds, "path_length", index) / medium.length.sum())),
            "pressure": np.log(rows(ds, "pressure", index) / medium.pressure),
            "wall": far_wall(ds, index) - medium.wall,
        }
        if medium.particle_temperature:
            own = rows(ds, "own_particle_temperature", index)
            found["particle_excess"] = own - medium.particle_temperature
        return found

    def _temperatures(self, c: Changes) -> Array:
        stated = self.medium.temperature
        step = np.zeros(stated.size)
        step[0] = stated[min(1, stated.size - 1)] - stated[0]
        read = (stated + c.edge * step) * np.exp(c.warming + c.contrast * self._profile)
        return np.asarray(np.maximum(read + (read - ROOM) * np.expm1(c.probe_scale), _COLDEST))

    def _layers(self, c: Changes) -> "_Layers":
        medium, wavelength = self.medium, 1 / self.passband.wavenumber
        share = medium.length / medium.length.sum()
        thinned = (medium.temperature / (medium.temperature @ share)) ** c.thinning
        factors = {"co2": c.co2, "h2o": c.h2o, "co": c.co}
        fractions = {
            gas: given * thinned * np.exp(factors.get(gas, 0.0)) for gas, given in medium.fractions.items()
        }
        for gas, added in (("co", c.added_co), ("ch4", c.added_ch4)):
            if np.any(added) and gas in self.passband.bands.species:
                fractions[gas] = fractions.get(gas, 0 * thinned) + np.maximum(added, 0)
        law: Real = 1.0
        if medium.law:
            law = medium.law.absorption(wavelength) / medium.law.absorption(np.array([PIVOT]))
        if np.any(c.exponent):
            law = law * (PIVOT / wavelength) ** c.exponent
        soot = medium.soot * medium.length * np.exp(c.length) + share * c.soot / soot_absorption(PIVOT)
        return _Layers(
            medium.length * np.exp(c.length + c.amount),
            fractions if self.passband.bands.species else {},
            np.maximum(soot, 0),
            share * c.haze,
            np.asarray(medium.cloud * c.depth * np.exp(c.loading)),
            np.atleast_2d(law),
        )

    def _emission(self, c: Changes) -> tuple[Array, Array]:
        """With fluctuations, both results are means over a Gaussian in which the path moves as one."""
        medium = self.medium
        gas, chances = gaussian_states(self._temperatures(c), medium.rms)  # (trial, state, layer)
        layers = self._layers(c)
        if medium.particle_temperature or np.any(c.particle_excess):
            base = np.full(gas.shape, medium.particle_temperature) if medium.particle_temperature else gas
            own = np.maximum(base + np.asarray(c.particle_excess)[..., None], _COLDEST)
            layers, gas = layers.with_sheets(gas, own)
        if np.any(c.air):
            layers, gas = layers.behind_air(gas, np.square(c.air))
        pressure = (medium.pressure * np.exp(c.pressure))[..., None]
        spectrum = solve(layers.paths(gas, pressure), self.passband.bands)
        return chances @ spectrum.intensity, chances @ spectrum.transmittance

    def light(self, changes: Changes = STATED) -> Light:
        c = changes.columns()
        apart = np.ravel(c.particle_excess) != 0
        if apart.all() or not apart.any() or self.medium.particle_temperature:
            own, transmittance = self._emission(c)
        else:  # particles with their own temperature cost three times as much, so only those trials pay
            own, transmittance = np.empty((2, apart.size, self.passband.wavenumber.size))
            for trials in (apart, ~apart):
                some = Changes(*(column[trials] for column in vars(c).values()))
                own[trials], transmittance[trials] = self._emission(some)
        wall = np.maximum(self.medium.wall + c.wall, 1.0)
        return Light(own, transmittance, planck_wavenumber(self.passband.wavenumber, wall))

    def total(self, changes: Changes = STATED, light: Light | None = None) -> Array:
        """The intensity over the band, (trial,)."""
        return np.asarray(
            (light or self.light(changes)).received @ self.passband.weights * np.exp(changes.gain)
        )

    def spectrum(self, changes: Changes = STATED, light: Light | None = None) -> Array:
        """The calibrated spectral intensity, (trial, wavelength of the spectrograph)."""
        optics, c = self.spectrograph, changes.columns()
        assert optics is not None
        seen = optics.through_slit((light or self.light(changes)).received, self.passband.wavenumber)
        seen = optics.shifted(seen, np.asarray(c.shift) * 1e-6) * np.exp(c.gain)
        return optics.calibrated(seen, c.standard, c.second_order, c.compression)


@dataclass(frozen=True)
class _Layers:
    """On (trial, layer), nearest the window first. Soot is by volume × length, the rest optical thickness."""

    length: Array
    fractions: dict[str, Array]
    soot: Array
    haze: Array
    cloud: Array
    law: Array  # (trial or 1, wavenumber or 1)

    def with_sheets(self, gas: Array, particles: Array) -> tuple["_Layers", Array]:
        """Each slice of a layer as half its gas, a sheet of its particles, and the other half of its gas.

        That lets the solver give the particles another temperature. With the gas's, nothing changes.
        """
        slices = -(-_FEWEST_SHEETS // gas.shape[-1])
        in_gas = np.tile([1.0, 0.0, 1.0], slices * gas.shape[-1])

        def spread(of_layers: Array, shares: Real = 1.0) -> Array:
            return np.asarray(np.repeat(of_layers, 3 * slices, -1) * shares)

        half = in_gas / 2 / slices
        layers = _Layers(
            spread(self.length, 1 / 2 / slices),
            {name: spread(fraction, in_gas) for name, fraction in self.fractions.items()},
            spread(self.soot, half),
            spread(self.haze, half),
            spread(self.cloud, (1 - in_gas) / slices),
            self.law,
        )
        return layers, spread(gas, in_gas) + spread(particles, 1 - in_gas)

    def behind_air(self, gas: Array, metres: Array) -> tuple["_Layers", Array]:
        def behind(first: Real, rest: Real, shape: tuple[int, ...] = self.length.shape) -> Array:
            return np.concatenate(
                [np.broadcast_to(first, (*shape[:-1], 1)), np.broadcast_to(rest, shape)], -1
            )

        gases = dict.fromkeys(ROOM_AIR, np.zeros(1)) | self.fractions if self.fractions else {}
        layers = replace(
            self,
            length=behind(metres, self.length),
            fractions={name: behind(ROOM_AIR.get(name, 0.0), given) for name, given in gases.items()},
            soot=behind(0.0, self.soot),
            haze=behind(0.0, self.haze),
            cloud=behind(0.0, self.cloud),
        )
        return layers, behind(ROOM, gas, gas.shape)

    def paths(self, temperature: Array, pressure: Array) -> Paths:
        per_length = 1 / np.where(self.length > 0, self.length, 1)
        particles = None
        if self.cloud.any() or self.haze.any():
            cloud, haze = (np.asarray(part * per_length, np.float32) for part in (self.cloud, self.haze))
            particles = (cloud[..., None] * self.law[:, None].astype(np.float32) + haze[..., None])[:, None]
        fractions = {name: fraction[:, None] for name, fraction in self.fractions.items()}
        soot = (self.soot * per_length)[:, None]
        return Paths(self.length[:, None], temperature, pressure, fractions, soot, 0.0, particles)
