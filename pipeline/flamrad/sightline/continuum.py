"""A measurement's continuum: the bins between the gas bands, without the gas's wings and the far wall."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from flamrad.dataset.access import Readable, number, rows, values
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation import gas_windows, pyrometry
from flamrad.physics.radiation.emittance import particle_emittance
from flamrad.physics.radiation.planck import planck
from flamrad.physics.radiation.spectral_lines import find_lines
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.keys.run_file import MODEL
from flamrad.sightline.segments import far_wall
from flamrad.signals.sampling import estimate_noise
from flamrad.uncertainty.draws import NOMINAL, Draws

# The variables that `Continuum` reads, for a step's declaration. With a gas temperature it may also read
# predicted_spectral_intensity.
LIGHT = (
    *("wavelength", "spectral_intensity", "relative_intensity", "far_wall_temperature", "path_length"),
    *("mean_temperature", "temperature_is_optical"),
)
MOST_COLOURS = 11  # a spectrum of no more readings is a pyrometer's, and shows neither noise nor gas bands
LEAST_SPAN, LEAST_COLOUR_SPAN = 1.15, 1.08  # longest over shortest wavelength
# A wall that gives less of the continuum than this is left in. Taking out the gas takes out most of it.
COLD_WALL, COLD_WALL_WITH_GAS = 0.003, 0.03
ATOMIC = 1.2e-6  # m; a spectrum that starts beyond this has no lines of sodium or potassium that matter
# A few colours cannot show their noise. This is a blackbody's light at 0.65 µm and 935 K, about where the
# range of a two-colour pyrometer begins.
PYROMETER_NOISE = 0.05e6  # W m-2 sr-1 m-1


class Obstacle(IntEnum):
    """Why a spectrum gives no temperature. The numbers are those of `continuum_obstacle`."""

    FAINT = 1
    TOO_CLOSE = 2
    IN_GAS_BANDS = 3
    NOT_THERMAL = 4
    TOO_BRIGHT = 5
    HOT_WALL = 6


def has_few_colours(sight: LineOfSight) -> bool:
    return sight.spectrum is not None and sight.spectrum.x.size <= MOST_COLOURS


def is_colour_pyrometer(run: Run, sight: LineOfSight) -> bool:
    """Whether it is a few wavelengths, meant for a temperature and not to be integrated for εp."""
    paired = sight.keys.gas_only or run.is_gas_only(sight)
    return has_few_colours(sight) and not paired


def has_gas_temperature(ds: Readable, index: int) -> bool:
    optical = number(ds, "temperature_is_optical", index) == 1
    return bool(np.isfinite(number(ds, "mean_temperature", index))) and not optical


def breadth_of(ds: Readable, index: int, sight: LineOfSight, draws: Draws) -> Array:
    """Of a uniform layer, (draw,): the path, or else the cloud's breadth. NaN if neither is given."""
    breadth = sight.keys.particles.breadth if sight.keys.particles else None
    return rows(ds, "path_length", index) if sight.setup.path_length else draws.value(breadth)


@dataclass(frozen=True)
class Continuum:
    """Which bins of a spectrum are fitted, and what is taken out of them first."""

    index: int
    sight: LineOfSight
    grid: Array
    bins: tuple[Array, ...]  # the nodes of each
    absolute: bool  # or only its shape is known
    hot_wall: bool = False
    gas: int | str | None = None  # the measurement that gives the gas's spectrum, or MODEL
    bend: Array | float = 1.0  # a bin's mean over the value at its middle, by Planck's law
    lines: Array = field(
        default_factory=lambda: np.zeros(1, bool)
    )  # by node: the spectral lines that the bins leave out

    @cached_property
    def _nodes(self) -> Array:
        return np.concatenate(self.bins)

    def mean(self, on_nodes: Array) -> Array:
        sizes = np.array([nodes.size for nodes in self.bins])
        return np.asarray(np.add.reduceat(on_nodes, np.cumsum(sizes) - sizes, -1) / sizes)

    @cached_property
    def wavelength(self) -> Array:
        return self.mean(self.grid[self._nodes])

    def wall(self, ds: Readable, wavelength: Array, index: int | None = None) -> Array:
        """The far wall's intensity, (draw, wavelength); nil unless it counts."""
        if not self.hot_wall:
            return np.zeros((1, 1))
        return planck(wavelength, far_wall(ds, self.index if index is None else index)[:, None])

    def _gas_emittance(self, ds: Readable, nodes: Array, draws: Draws) -> Array:
        index = self.gas if isinstance(self.gas, int) else self.index
        name = "spectral_intensity" if isinstance(self.gas, int) else "predicted_spectral_intensity"
        wall = self.wall(ds, self.grid[nodes], index)
        blackbody = planck(self.grid[nodes], rows(ds, "mean_temperature", index, None))
        emittance = (rows(ds, name, index, nodes) - wall) / (blackbody - wall)
        if self.sight.keys.gas_only == MODEL:
            emittance = emittance * draws.value(self.sight.setup.model_factor)[:, None]
        return np.asarray(emittance if isinstance(self.gas, int) else np.nan_to_num(emittance))

    def on_nodes(self, ds: Readable, nodes: Array, draws: Draws = NOMINAL) -> Array:
        """The particles' intensity above the wall's, (draw, node), by the two-layer relation."""
        name = "spectral_intensity" if self.absolute else "relative_intensity"
        wall = self.wall(ds, self.grid[nodes])
        net = rows(ds, name, self.index, nodes) - wall
        if self.gas is None:
            return np.asarray(net)
        full = planck(self.grid[nodes], rows(ds, "mean_temperature", self.index, None)) - wall
        return np.asarray(particle_emittance(net / full, self._gas_emittance(ds, nodes, draws)) * full)

    def intensity(self, ds: Readable, draws: Draws = NOMINAL) -> Array:
        """The same in each bin, (draw, bin). NaN unless it is positive."""
        binned = self.mean(self.on_nodes(ds, self._nodes, draws)) / self.bend
        return np.where(binned > 0, binned, np.nan)

    def node_noise(self, spectrum: Array) -> Array:
        if not has_few_colours(self.sight):
            return estimate_noise(spectrum)
        assumed = self.absolute and self.sight.setup.unstated == "typical"
        return np.full(spectrum.size, PYROMETER_NOISE if assumed else 0.0)

    def signal_and_noise(self, ds: Readable) -> tuple[Array, Array]:
        """Each bin's mean, of either sign, and the standard deviation that white noise gives it."""
        spectrum = self.on_nodes(ds, np.arange(self.grid.size))[0]
        noise, sizes = self.node_noise(spectrum), [nodes.size for nodes in self.bins]
        return self.mean(spectrum[self._nodes]), np.sqrt(self.mean(noise[self._nodes] ** 2) / sizes)


def _gas_of(ds: Readable, run: Run, index: int) -> int | str | None:
    sight = run.sights[index]
    if not has_gas_temperature(ds, index):
        return None
    if (other := run.partner_of(index)) is not None:
        shared = np.isfinite(values(ds, "spectral_intensity", [index, other])).all(0)
        if shared.any() and has_gas_temperature(ds, other):
            return other
    # The prediction holds a traverse's soot, which is the very thing to be fitted.
    sooty = sight.traverse is not None and "soot" in sight.traverse.profiles
    return MODEL if sight.has_species and not sooty else None


def _own_nodes(grid: Array, sight: LineOfSight) -> Array:
    """Which nodes were measured. Between a pyrometer's few wavelengths, the grid is only interpolated."""
    if sight.spectrum is None or not has_few_colours(sight):
        return np.ones(grid.size, bool)
    return np.asarray(np.isclose(grid[:, None], sight.spectrum.x, rtol=1e-6, atol=0).any(1))


def _span(grid: Array, bins: list[Array]) -> float:
    return float(grid[bins[-1]].mean() / grid[bins[0]].mean()) if bins else 0.0


def _colour_bins(grid: Array, spectrum: Array, noise: Array, sight: LineOfSight) -> list[Array] | Obstacle:
    own, clear = _own_nodes(grid, sight) & np.isfinite(spectrum), spectrum > gas_windows.CLEAR * noise
    for windows, fewest, span in (
        (gas_windows.WINDOWS, 3, LEAST_SPAN),
        (gas_windows.WIDE_WINDOWS, 2, LEAST_COLOUR_SPAN),
    ):
        bins = gas_windows.window_bins(grid, own & clear, windows)
        if len(bins) >= fewest and _span(grid, bins) >= span:
            return bins
    assert sight.spectrum is not None
    given = sight.spectrum.x
    if given[-1] < LEAST_COLOUR_SPAN * given[0]:
        return Obstacle.TOO_CLOSE
    if own.sum() < 2 or not clear[own].all():
        return Obstacle.FAINT
    return Obstacle.IN_GAS_BANDS if sum(map(len, bins)) < own.sum() else Obstacle.TOO_CLOSE


def _clear_bins(ds: Readable, found: Continuum) -> Continuum | Obstacle:
    grid = found.grid
    spectrum = found.on_nodes(ds, np.arange(grid.size))[0]
    noise = found.node_noise(spectrum)
    if has_few_colours(found.sight):
        bins = _colour_bins(grid, spectrum, noise, found.sight)
        return bins if isinstance(bins, Obstacle) else replace(found, bins=tuple(bins))
    covered = gas_windows.window_bins(grid, np.isfinite(spectrum))
    if _span(grid, covered) < LEAST_SPAN:  # a silicon detector's range, with water's weakest bands
        near = gas_windows.window_bins(grid, np.isfinite(spectrum), gas_windows.WIDE_WINDOWS[:1])
        covered = max(covered, near, key=lambda bins: _span(grid, bins))
    if covered and _span(grid, covered) < LEAST_SPAN:
        return Obstacle.TOO_CLOSE
    lines = find_lines(grid, spectrum, noise, covered) if grid[0] < ATOMIC else np.zeros(grid.size, bool)
    between = (nodes[~lines[nodes]] for nodes in covered)
    clear = [
        nodes for nodes in between if nodes.size and gas_windows.stands_clear(spectrum[nodes], noise[nodes])
    ]
    if len(clear) < 3 or _span(grid, clear) < LEAST_SPAN:
        return Obstacle.FAINT
    return _unbent(ds, replace(found, bins=tuple(clear), lines=lines))


@np.errstate(divide="ignore", invalid="ignore", over="ignore")  # a spectrum that is not thermal is left alone
def _unbent(ds: Readable, found: Continuum) -> Continuum:
    """In the visible, Planck's law curves enough within a bin to raise its mean by half a per cent."""
    kelvin, _ = pyrometry.fit_gray(found.wavelength, found.intensity(ds), found.wall(ds, found.wavelength))
    bend = found.mean(planck(found.grid[np.concatenate(found.bins)], kelvin)) / planck(
        found.wavelength, kelvin
    )
    return replace(found, bend=np.where(np.isfinite(bend), bend, 1.0))


@np.errstate(divide="ignore", invalid="ignore", over="ignore")  # what cannot be fitted gives an Obstacle
def find_continuum(ds: Readable, run: Run, index: int) -> Continuum | Obstacle:
    """Choose the bins of one spectrum, from the stated values."""
    absolute = "relative_intensity" not in ds or np.isnan(values(ds, "relative_intensity", index)).all()
    gas = _gas_of(ds, run, index) if absolute else None
    plain = Continuum(index, run.sights[index], values(ds, "wavelength"), (), bool(absolute), gas=gas)
    found = _clear_bins(ds, plain)
    if isinstance(found, Obstacle) or not absolute:
        return found
    share = np.max(planck(found.wavelength, far_wall(ds, index)) / found.intensity(ds))
    if share < (COLD_WALL if gas is None else COLD_WALL_WITH_GAS):
        return found
    found = _clear_bins(ds, replace(plain, hot_wall=True))
    return Obstacle.HOT_WALL if isinstance(found, Obstacle) else found
