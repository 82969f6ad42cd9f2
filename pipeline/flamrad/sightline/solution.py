"""Find the amount of gas, and then of particles, that gives each flame's measured intensity."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flamrad.dataset.access import Readable, number
from flamrad.numerics.arrays import Array, Real
from flamrad.physics.radiation.planck import band_intensity
from flamrad.run.data.model import Run
from flamrad.sightline.band import band_of
from flamrad.sightline.flame_model import Changes, FlameModel
from flamrad.sightline.linearised import Linearised
from flamrad.sightline.media import TYPICAL_PATH, gas_of, has_temperatures, medium_of, with_own_temperature
from flamrad.sightline.segments import gas_model

_LOG_AMOUNTS = np.linspace(-3.5, 3.5, 11)
_DEPTHS = np.array([-0.4, -0.1, 0, 0.1, 0.25, 0.5, 0.8, 1.2, 1.7, 2.4, 3.3, 4.5, 6, 9, 14, 25, 50])
_OPAQUE = 4.5  # optical thickness at which a cloud's emittance is within 1 % of 1
_FAINT_WALL = 0.005  # of the intensity; below it, any model of the flame takes the wall out alike
_HOT_WALL = 0.15  # of the intensity; below it, the wall's doubt is slight beside the gas's
_LEAST_SLOPE = 0.05  # of the intensity, per unit of the particles' transmittance
_ASSUMED_DOUBT = 1.0  # in ln(amount) of a gas with no analysis: anything from a lean flame to one in oxygen
_WALL_DOUBT = 0.02  # of the wall's light as it is measured: what a typical calibration leaves


def _refined(nodes: Array, table: Array) -> tuple[Array, Array]:
    """A smooth function on a fine grid, from the cubic through the four nearest nodes."""
    fine = np.interp(np.linspace(0, nodes.size - 1, 20 * nodes.size), np.arange(nodes.size), nodes)
    near = np.clip(np.searchsorted(nodes, fine) - 2, 0, nodes.size - 4)[:, None] + np.arange(4)
    powers = (nodes[near] - fine[:, None])[..., None] ** np.arange(4)
    return fine, np.linalg.solve(powers, table[near][..., None])[:, 0, 0]


def _roots(x: Array, y: Array) -> Array:
    at = np.flatnonzero((y[:-1] > 0) != (y[1:] > 0))
    return np.asarray(x[at] - y[at] * (x[at + 1] - x[at]) / (y[at + 1] - y[at]))


@dataclass(frozen=True)
class MeasuredFlame:
    """One measurement, with what it received as an emittance."""

    index: int
    model: FlameModel
    temperature: float
    emittance: float
    assumed: str
    inputs: tuple[str, ...]  # the parameters that the draws change
    wall_factor: float = 1.0  # on the wall's light, as the flame without particles shows it

    def emittances(self, transmittance: Real = 1.0, **others: Real) -> Array:
        """The model's own emittance, and its transmittance for the wall's light, as (trial, 2).

        The particles are given by their `transmittance`, in which an intensity is nearly straight.
        """
        changes, passband = Changes(depth=-np.log(transmittance), **others), self.model.passband
        light = self.model.light(changes)
        own = light.own @ passband.weights / passband.blackbody(self.temperature * np.exp(changes.warming))
        wall = light.wall * passband.weights
        return np.stack([own, np.sum(light.transmittance * wall, -1) / (wall.sum(-1) + 1e-300)], -1)

    @cached_property
    def wall_ratio(self) -> float:
        wall, flame = map(self.model.passband.blackbody, (self.model.medium.wall, self.temperature))
        return float(self.wall_factor * wall / flame)

    def excess(self, amount: Real, depth: Real) -> Array:
        """Modelled less measured emittance."""
        found = self.emittances(np.exp(np.negative(depth)), amount=np.log(amount))
        return np.asarray(found @ [1, self.wall_ratio] - self.emittance)


@dataclass(frozen=True)
class Solved:
    """A flame at one amount of gas and depth of particles, with the slopes that its draws follow."""

    flame: MeasuredFlame
    amount: float
    depth: float
    emittances: Linearised

    @classmethod
    def at(cls, flame: MeasuredFlame, amount: float, depth: float) -> "Solved":
        clear = np.exp(-depth)

        def emittances(clearing: Array, **others: Real) -> Array:
            return flame.emittances(clear * (1 + clearing), **others)

        point, own = {"amount": np.log(amount)}, ("amount", "clearing")
        return cls(flame, amount, depth, Linearised.about(emittances, point, (*own, *flame.inputs), own))

    def slope(self, name: str, wall_ratio: Real | None = None) -> Array:
        """Of the emittance that the instrument gets. "clearing" is a relative rise in the transmittance."""
        own, through = self.emittances.slopes[name]
        return np.asarray(own + (self.flame.wall_ratio if wall_ratio is None else wall_ratio) * through)


@dataclass(frozen=True)
class Clean:
    """A flame without particles. If no amount of gas gives its intensity, a gray haze makes up the rest.

    `gas_share` is how much of a difference from the model is put down to the gas, the rest being put down to
    the wall's light. `doubt` is that of ln(amount) before the flame was measured.
    """

    solved: Solved
    by_gas: bool
    gas_share: float = 1.0
    doubt: float = 0.0


@dataclass(frozen=True)
class Solution:
    clean: dict[int, Clean]
    laden: dict[int, Solved]


def _clean(flame: MeasuredFlame) -> Clean:
    found = _roots(*_refined(_LOG_AMOUNTS, flame.excess(np.exp(_LOG_AMOUNTS), 0.0)))
    if found.size:
        solved = Solved.at(flame, float(np.exp(found[np.argmin(np.abs(found))])), 0.0)
        if abs(solved.slope("amount")) > 1e-4:
            return Clean(solved, True)
    # A gas that is only assumed is left out, if even a trace of it is too much.
    amount = float(np.exp(_LOG_AMOUNTS[0])) if flame.assumed and flame.excess(1.0, 0.0)[0] > 0 else 1.0
    return _hazy(flame, amount)


def _balanced(flame: MeasuredFlame, doubt: float) -> Clean | None:
    """Before a hot wall, the intensity is mostly the wall's and tells little of the gas.

    So the difference from the model is shared between gas and wall in proportion to their variances. None if
    the wall hardly counts, or if the difference is more than the two explain.
    """
    solved = Solved.at(flame, 1.0, 0.0)
    of_gas, of_wall = (
        doubt * solved.slope("amount"),
        _WALL_DOUBT * flame.wall_ratio * solved.emittances.value[1],
    )
    variance, lacking = of_gas**2 + of_wall**2, -flame.excess(1.0, 0.0)[0]
    if not (of_wall > 0.1 * abs(of_gas) and lacking**2 < 9 * variance):
        return None
    amount = float(np.exp(doubt * of_gas * lacking / variance))
    own, through = flame.emittances(amount=np.log(amount))[0]
    factor = float((flame.emittance - own) / (through * flame.wall_ratio))
    found = Solved.at(replace(flame, wall_factor=factor), amount, 0.0)
    return Clean(found, True, float(of_gas**2 / variance), doubt)


def _hazy(flame: MeasuredFlame, amount: float) -> Clean:
    depths = _roots(*_refined(_DEPTHS, flame.excess(amount, _DEPTHS)))
    return Clean(Solved.at(flame, amount, float(depths[0]) if depths.size else 0.0), False)


def _depths(curves: list[tuple[Array, Array]], flames: list[MeasuredFlame], thickness: Array) -> list[float]:
    """Each flame's optical thickness, for the flames of one material.

    Behind cool layers a thicker cloud can be a dimmer one, so an intensity may have two answers or none.
    The one K that best fits all the intensities then chooses.
    """
    roots = [_roots(*curve) for curve in curves]
    known = np.isfinite(thickness) & (thickness > 0)
    expected = np.zeros(len(flames))
    if known.any() and any(found.size != 1 for found in roots):
        constants = np.geomspace(1e-3, _DEPTHS[-1], 2000) / thickness[known].max()
        misfits = [
            (np.interp(constants * thickness[at], *curves[at]) / flames[at].emittance) ** 2
            for at in np.flatnonzero(known)
        ]
        # One point has two perfect answers, and the slight price on K makes that the thinner cloud.
        cost = np.sum(misfits, 0) + 1e-3 * constants / constants[-1]
        expected = np.nan_to_num(constants[np.argmin(cost)] * thickness)
    return [
        float(found[np.argmin(np.abs(found - near))]) if found.size else _beyond_black(*curve)
        for found, near, curve in zip(roots, expected, curves, strict=True)
    ]


def _beyond_black(depths: Array, excess: Array) -> float:
    """Noise may put an opaque cloud past black. It is solved along its slope, and so gives K a bound."""
    nearest = depths[np.argmin(np.abs(excess))]
    return _OPAQUE if nearest > _OPAQUE else np.nan


def solve_run(ds: Readable, run: Run, usual: Mapping[str, float]) -> Solution:
    """`usual` is the gas to assume where no analysis gives one."""
    measured = [i for i in range(len(run.sights)) if np.isfinite(number(ds, "emittance_total", i))]
    laden = [
        i for i in measured if np.isfinite(number(ds, "emittance_gas", i)) and has_temperatures(ds, run, i)
    ]
    partners = {i: partner for i in laden if (partner := run.partner_of(i)) is not None}

    def flame(index: int, related: list[int]) -> MeasuredFlame:
        sight, gas = run.sights[index], gas_of(ds, run, index, related, usual)
        clouds = (run.sights[other].keys.particles for other in (index, *related))
        length = next((cloud.breadth.value for cloud in clouds if cloud and cloud.breadth), TYPICAL_PATH)
        temperature, emittance = (number(ds, name, index) for name in ("mean_temperature", "emittance_total"))
        medium = with_own_temperature(medium_of(ds, run, index, gas, length), ds, index)
        model = FlameModel.of(ds, index, sight, medium, spectral=False)
        inputs = tuple(name for name in model.changes_in(ds, index) if name != "wall")
        return MeasuredFlame(index, model, temperature, emittance, gas.assumed, inputs)

    def before_hot_wall(index: int) -> bool:
        wall = band_intensity(*band_of(ds, index), number(ds, "far_wall_temperature", index))
        return bool(wall > _FAINT_WALL * number(ds, "total_intensity", index))

    def gas_only(index: int) -> Clean:
        sight, own = run.sights[index], flame(index, [i for i in partners if partners[i] == index])
        if own.wall_ratio > _HOT_WALL * own.emittance and sight.setup.unstated == "typical":
            # Emittance grows about as the root of the amount, which is therefore twice as uncertain.
            doubt = _ASSUMED_DOUBT if own.assumed else 2 * gas_model(sight).uncertainty
            return _balanced(own, doubt) or _clean(own)
        return _clean(own)

    clean = {index: gas_only(index) for index in set(partners.values())}
    # Any other flame is solved only to take out a hot wall, which needs its gas to be known.
    for index in measured:
        if index not in (*clean, *laden) and run.sights[index].has_species and before_hot_wall(index):
            clean[index] = (
                _hazy(flame(index, []), 1.0) if run.sights[index].luminous else _clean(flame(index, []))
            )
    found = {}
    for material in {run.sights[index].keys.material for index in laden}:
        own = [index for index in laden if run.sights[index].keys.material == material]
        flames = [
            replace(flame(i, [partners[i]]), wall_factor=clean[partners[i]].solved.flame.wall_factor)
            if i in partners
            else flame(i, [])
            for i in own
        ]
        amounts = [clean[partners[index]].solved.amount if index in partners else 1.0 for index in own]
        curves = [
            _refined(_DEPTHS, f.excess(amount, _DEPTHS)) for f, amount in zip(flames, amounts, strict=True)
        ]
        counted = [
            np.nan if run.sights[i].keys.exclude else number(ds, "absorption_thickness", i) for i in own
        ]
        for one, amount, depth in zip(
            flames, amounts, _depths(curves, flames, np.array(counted)), strict=True
        ):
            solved = Solved.at(one, amount, depth) if np.isfinite(depth) else None
            if solved and abs(solved.slope("clearing")) * np.exp(depth) > _LEAST_SLOPE * abs(one.emittance):
                found[one.index] = solved
    return Solution(clean, found)
