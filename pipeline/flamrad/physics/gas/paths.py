"""Lines of sight, each a row of uniform segments, and the range in which the model holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flamrad.errors import InputError, suggest
from flamrad.numerics.arrays import Array, Real
from flamrad.physics.gas.bands import OTHER_FUELS, SPECIES, Bands

ATMOSPHERE = 101325.0  # Pa
PRESSURE_RANGE = (0.5 * ATMOSPHERE, 6 * ATMOSPHERE)
_FLAMES = (300.0, 2500.0)  # K; a narrower table limits only the segments that hold its gases
_ROUNDING = 1e-9  # 26.85 degC is in range


@dataclass(frozen=True)
class Paths:
    """Arrays that broadcast to (..., segment), with the segment nearest the observer first.

    `fractions` holds mole fractions of SPECIES and "o2"; the rest of the gas broadens lines as N2 does.
    `soot` is a volume fraction. `wall_temperature`, on (...), is that of the black far wall.
    `particles` is an absorption coefficient in 1/m that broadcasts to (..., segment, wavenumber).
    With `particle_spectrum`, on the points of `Bands.whole`, it has a last axis of 1 and multiplies that.
    A segment of no length changes nothing, so it can pad a shorter path.
    """

    length: Real
    temperature: Real
    pressure: Real
    fractions: Mapping[str, Real]
    soot: Real = 0.0
    wall_temperature: Real = 0.0
    particles: Array | None = None
    particle_spectrum: Array | None = None

    def __post_init__(self) -> None:
        for name in self.fractions:
            if name not in SPECIES and name != "o2":
                raise InputError(f'there are no band parameters for "{name}". {suggest(name, SPECIES)}')
        if self.particles is not None:
            object.__setattr__(self, "particles", np.atleast_1d(self.particles))

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """(..., segment)."""
        return np.broadcast(*self._values(), 0.0 if self.particles is None else self.particles[..., 0]).shape

    def _values(self) -> tuple[Real, ...]:
        wall = np.asarray(self.wall_temperature)[..., None]
        return self.length, self.temperature, self.pressure, self.soot, wall, *self.fractions.values()

    def stacked(self) -> Array:
        """All but the particles, filled out to (quantity, path, segment)."""
        values = self._values()
        stack = np.empty((len(values), *self.shape))
        for layer, value in zip(stack, values, strict=True):
            layer[...] = value
        return stack.reshape(len(values), -1, self.shape[-1])

    def unstack(self, stack: Array) -> "Paths":
        """Paths on (path, segment) from `stacked()`, or from some of its paths."""
        length, temperature, pressure, soot, wall, *fractions = stack
        gases = dict(zip(self.fractions, fractions, strict=True))
        return Paths(length, temperature, pressure, gases, soot, wall[:, 0])

    def particle_rows(self, rows: slice) -> Array:
        """The particles of some stacked paths, on (path, segment, wavenumber or 1). Only these are copied."""
        leading = (1, *self.shape[:-1])
        particles = np.zeros(1) if self.particles is None else self.particles
        whole = np.broadcast_to(particles, (1, *self.shape, particles.shape[-1]))
        return np.asarray(whole[np.unravel_index(np.arange(*rows.indices(np.prod(leading))), leading)])

    def radiating(self) -> tuple[str, ...]:
        """The gases of SPECIES that are present anywhere."""
        return tuple(
            name for name in SPECIES if name in self.fractions and np.count_nonzero(self.fractions[name])
        )

    def amount(self, fraction: Real) -> Array:
        """The length, in m, that this share of each segment's gas would fill alone at 273 K and 1 atm."""
        return np.asarray(
            fraction * self.pressure / ATMOSPHERE * self.length * np.divide(273, self.temperature)
        )


def impossible(stack: Array) -> Array:
    """Which of the stacked paths have a value that is not finite, a negative one, or a segment at 0 K."""
    return np.asarray(~(((stack >= 0) & (stack < np.inf)).all(axis=(0, 2)) & stack[1].all(axis=-1)))


def beyond(values: Real, limits: tuple[float, float]) -> Array:
    return np.asarray(
        np.less(values, limits[0] * (1 - _ROUNDING)) | np.greater(values, limits[1] * (1 + _ROUNDING))
    )


def _outside(paths: Paths, values: Real, limits: tuple[float, float], counted: Real = 1.0) -> Array:
    if not np.count_nonzero(found := beyond(values, limits)):
        return np.zeros(paths.shape[:-1], bool)
    return np.asarray(np.broadcast_to(found & np.greater(paths.length * counted, 0), paths.shape).any(-1))


def outside_temperature(paths: Paths, bands: Bands) -> Array:
    """Paths with a segment outside the model's temperatures, or outside those of one of its gases."""
    coolest, hottest = bands.temperature_range
    widest = min(coolest, _FLAMES[0]), max(hottest, _FLAMES[1])
    found = _outside(paths, paths.temperature, widest)
    for name, fraction in paths.fractions.items():
        if name in bands.species or (name in OTHER_FUELS and np.count_nonzero(fraction)):
            nodes = bands.gas(name).temperature
            if (limits := (nodes[0], nodes[-1])) != widest:
                found = found | _outside(paths, paths.temperature, limits, fraction)
    return found


def outside_pressure(paths: Paths) -> Array:
    """Paths with a segment outside 0.5–6 atm."""
    return _outside(paths, paths.pressure, PRESSURE_RANGE)


def outside_range(paths: Paths, bands: Bands) -> Array:
    """Paths on which the model is unsupported. They are solved with the nearest temperature's parameters."""
    return np.asarray(outside_temperature(paths, bands) | outside_pressure(paths))


def along(paths: Paths, values: Real) -> Array:
    """Sum over the segments, strictly in order, so that padding cannot change the rounding."""
    whole = np.asarray(values)
    if whole.shape != paths.shape:
        whole = np.broadcast_to(whole, paths.shape)
    return np.asarray(whole.cumsum(axis=-1)[..., -1])
