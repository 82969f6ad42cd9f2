"""Solve the equation of transfer along each line of sight, for the particles and the flame's own emission.

The gas model is solved once, on the stated values. The draws follow its slopes about that solution.
"""

from dataclasses import dataclass, replace

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import rows, values
from flamrad.numerics.arrays import Array, Real, trapezoid_weights
from flamrad.physics.radiation.emittance import own_emittance, particle_emittance
from flamrad.physics.radiation.planck import band_intensity, planck
from flamrad.run.keys.fields import Source
from flamrad.run.keys.run_file import MODEL
from flamrad.sightline.band import BAND, band_nodes, band_of
from flamrad.sightline.linearised import Linearised
from flamrad.sightline.media import COAL, METHANE
from flamrad.sightline.segments import ANALYSIS, DRAWN, LAYERS, far_wall
from flamrad.sightline.solution import Clean, Solution, Solved, solve_run
from flamrad.stages.older_outputs import describe_opaque_band
from flamrad.stages.particle_temperature import take_own_temperature

_ASSUMED_GAS = Source("assumed gas", "the gas that is assumed for want of an analysis", True, True)
_EXPECTED_GAS = Source("expected gas", "the amount of gas before a hot wall", True, True)
_NOTICEABLE_WALL = 0.01  # of the flame's intensity


@dataclass(frozen=True)
class _Moved:
    """How a batch of draws differs from one flame's stated values, (draw,)."""

    solved: Solved
    emittance: Array  # measured, over the blackbody at the moved profile
    rescale: Array  # that blackbody over the one at the mean temperature
    wall_ratio: Array
    inputs: dict[str, Array]

    def model(self, amount: Real, clearing: Real) -> tuple[Array, Array]:
        """The emittance that the instrument would get, and the wall's part of it, after these changes."""
        own, through = self.solved.emittances(self.inputs | {"amount": amount, "clearing": clearing}).T
        return own + self.wall_ratio * through, self.wall_ratio * through

    def step_to(self, emittance: Array, amount: Real, name: str) -> Array:
        """The change in "amount" or in "clearing" that gives this emittance."""
        return np.asarray((emittance - self.model(amount, 0.0)[0]) / self.solved.slope(name, self.wall_ratio))

    def with_wall(self, factor: Real) -> "_Moved":
        return replace(self, wall_ratio=self.wall_ratio * factor)

    def flame_alone(self, amount: Real, clearing: Real) -> Array:
        return np.asarray((self.emittance - self.model(amount, clearing)[1]) * self.rescale)


def _moved(work: Work, solved: Solved) -> _Moved:
    flame, index = solved.flame, solved.flame.index
    inputs = flame.model.changes_in(work, index)
    warmed, wall = flame.temperature * np.exp(inputs["warming"]), flame.model.medium.wall + inputs.pop("wall")
    temperatures = np.broadcast_arrays(warmed, rows(work, "mean_temperature", index), wall)
    blackbody, at_mean, at_wall = band_intensity(*band_of(work, index), np.array(temperatures))
    rescale = blackbody / at_mean
    emittance = rows(work, "emittance_total", index) / rescale
    return _Moved(solved, emittance, rescale, flame.wall_factor * at_wall / blackbody, inputs)


def _gas_steps(work: Work, clean: Clean, moved: _Moved, emittance: Array) -> tuple[Real, Real, Real]:
    """What gives a clean flame this emittance.

    That is a change in ln(amount), a relative one in the haze's transmittance, and a factor on the wall.
    """
    if not clean.by_gas:
        return 0.0, moved.step_to(emittance, 0.0, "clearing"), 1.0
    if clean.gas_share == 1:
        return moved.step_to(emittance, 0.0, "amount"), 0.0, 1.0
    expected = clean.doubt * work.draws.normal(_EXPECTED_GAS)
    lacking = emittance - moved.model(expected, 0.0)[0]
    slope = clean.solved.slope("amount")  # nil where the gas is clear in the band
    amount = expected + (clean.gas_share * lacking / slope if slope else 0.0)
    modelled, wall = moved.model(amount, 0.0)
    return amount, 0.0, 1 + (emittance - modelled) / wall


def _model_step(work: Work, index: int, gas: Linearised) -> Array:
    """The change in ln(amount) that multiplies the gas's own emittance by `setup.model_factor`."""
    blackbody = band_intensity(*band_of(work, index), rows(work, "mean_temperature", index))
    with np.errstate(divide="ignore", invalid="ignore"):
        factor = rows(work, "emittance_gas", index) * blackbody / rows(work, "predicted_intensity", index)
        return np.asarray(
            np.nan_to_num((factor - 1) * gas.value[0] / gas.slopes["amount"][0], posinf=0, neginf=0)
        )


def _follow(
    work: Work, solution: Solution, gases: dict[int, Linearised]
) -> tuple[dict[int, Array], dict[int, Array]]:
    """By measurement: the flame's own emittance, and that of its particles."""
    clean = {index: _moved(work, found.solved) for index, found in solution.clean.items()}
    flames, particles = {}, {}
    for index, moved in clean.items():
        amount, thinning, wall = _gas_steps(work, solution.clean[index], moved, moved.emittance)
        flames[index] = moved.with_wall(wall).flame_alone(amount, thinning)
    for index, solved in solution.laden.items():
        name, moved = str(work.run.sights[index].keys.gas_only), _moved(work, solved)
        haze: Real = 1.0
        if name == MODEL:
            amount = _model_step(work, index, gases[index])
        else:
            other = work.run.index_of(name)
            gas = rows(work, "emittance_gas", index) / clean[other].rescale
            amount, thinning, wall = _gas_steps(work, solution.clean[other], clean[other], gas)
            moved = moved.with_wall(wall)
            haze = np.exp(-clean[other].solved.depth) * (1 + thinning)
        change = moved.step_to(moved.emittance, amount, "clearing")
        flames[index] = moved.flame_alone(amount, change)
        particles[index] = 1 - np.exp(-solved.depth) * (1 + change) / haze
    return flames, particles


@dataclass(frozen=True)
class _Plan:
    solution: Solution
    gases: dict[int, Linearised]  # each flame without the particles, where the gas comes from the model
    other_fuel: dict[int, float]  # what the particles' emittance would gain with another assumed gas
    hot_walls: set[int]  # spectra whose wall is taken out wavelength by wavelength


def _choose(work: Work) -> _Plan:
    run, solution = work.run, solve_run(work, work.run, METHANE)
    modelled = {i: solved for i, solved in solution.laden.items() if run.sights[i].keys.gas_only == MODEL}
    gases = {index: Solved.at(solved.flame, 1.0, 0.0).emittances for index, solved in modelled.items()}
    assumed = {index: solved.flame.assumed for index, solved in solution.laden.items()}
    other_fuel = {}
    if any(assumed.values()):
        first, second = (_follow(work, found, gases)[1] for found in (solution, solve_run(work, run, COAL)))
        other_fuel = {i: float((second[i] - first[i])[0]) for i in first if i in second and assumed[i]}
        for index, gain in other_fuel.items():
            work.put_at(index, path_fuel_effect=gain / max(abs(first[index][0]), 1e-3))
    work.put(gas_assumed=[assumed.get(index, "") for index in range(len(run.sights))])
    for index, found in solution.clean.items():
        work.put_at(index, gas_amount_factor=found.solved.amount if found.by_gas else np.nan)
    hot_walls = {
        index
        for index, sight in enumerate(run.sights)
        if sight.spectral
        and band_intensity(*band_of(work, index), far_wall(work, index)[0])
        > _NOTICEABLE_WALL * values(work, "total_intensity", index)
    }
    skipped = "no measurement has εt and a gas_only"
    work.record("line of sight", solution.laden, f"{len(solution.laden)} flames with particles", skipped)
    return _Plan(solution, gases, other_fuel, hot_walls)


def _by_wavelength(work: Work, index: int) -> Array:
    """A uniform flame's own emittance. Its absorptance is its emittance at each wavelength, if not in all."""
    nodes = band_nodes(work, index)
    grid, spectrum = values(work, "wavelength", nodes), rows(work, "spectral_intensity", index, nodes)
    blackbody, wall = (
        planck(grid, rows(work, "mean_temperature", index, None)),
        planck(grid, far_wall(work, index)[:, None]),
    )
    own = own_emittance(spectrum / blackbody, wall / blackbody)
    weights = blackbody * trapezoid_weights(grid) * np.isfinite(spectrum)
    return np.asarray(np.sum(np.where(weights > 0, own, 0) * weights, -1) / weights.sum(-1))


@step(
    reads=(
        *(
            *LAYERS,
            *ANALYSIS,
            *BAND,
            *DRAWN,
            "own_particle_temperature",
            "spectral_intensity",
            "total_intensity",
        ),
        *("emittance_total", "emittance_gas", "emittance_particles"),
        *("predicted_intensity", "absorption_thickness"),
    ),
    writes=(
        *("emittance_flame", "path_emittance_particles"),
        *("gas_amount_factor", "gas_assumed", "path_fuel_effect"),
    ),
    choose=_choose,
)
@np.errstate(divide="ignore", invalid="ignore", over="ignore")  # Planck's law underflows when cold
def solve_paths(work: Work, plan: _Plan) -> None:
    """Find the particles' optical thickness and the flame's own emittance, along the measured profiles."""
    flames, particles = _follow(work, plan.solution, plan.gases)
    for index in range(work.sizes["measurement"]):
        total, limits = rows(work, "emittance_total", index), band_of(work, index)
        if index in flames:
            own = flames[index]
        elif index in plan.hot_walls:
            own = _by_wavelength(work, index)
        else:
            blackbody = band_intensity(*limits, rows(work, "mean_temperature", index))
            own = own_emittance(total, band_intensity(*limits, far_wall(work, index)) / blackbody)
        work.put_at(index, emittance_flame=own)
        if index in particles:
            # Nil, unless a step of the user's own has edited εp.
            edit = rows(work, "emittance_particles", index) - particle_emittance(
                total, rows(work, "emittance_gas", index)
            )
            fuel: Real = 0.0
            if index in plan.other_fuel and work.run.sights[index].setup.unstated == "typical":
                fuel = plan.other_fuel[index] * work.draws.normal(_ASSUMED_GAS)
            work.put_at(index, path_emittance_particles=particles[index] + np.nan_to_num(edit) + fuel)


STAGE = Stage("solve_line_of_sight", (take_own_temperature, solve_paths, describe_opaque_band))
