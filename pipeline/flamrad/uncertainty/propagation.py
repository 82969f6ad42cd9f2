"""Send Monte Carlo draws through the same stages as the stated values (JCGM 101), and keep a budget."""

from collections import defaultdict
from collections.abc import Callable, Collection

import numpy as np

from flamrad.dataset.access import rows, values, varies
from flamrad.dataset.schema import DECLARED
from flamrad.dataset.workspace import Workspace
from flamrad.numerics.arrays import Array
from flamrad.run.keys.fields import Source
from flamrad.uncertainty.draws import MOST_PROBE_ROWS, BudgetRows, Census, Draws, Random

# Runs the stages on these draws, as far as the named variables need; None asks for all.
Replay = Callable[[Draws, Collection[str] | None], Workspace]
Watch = Callable[[Workspace, BudgetRows], None]  # is shown the results of each batch of the budget's probes
Progress = Callable[[str, int, int], None]  # what is being done, how much is done, and of how much

# The lines that the fit adds to the budget.
SCATTER, TWO_LAYER = "scatter about the fitted curve", "the two-layer relation"

_BATCH_NUMBERS = 600_000  # in one array of spectra or of traverses
_FITTED = ("emittance_particles", "path_emittance_particles", "absorption_thickness")
_BUDGETED = ("emittance_total", "emittance_particles")
_KEPT = ("colour_temperature", "opaque_band_emittance")  # their unshared errors are kept for older programs
_WATCHED = ("total_intensity", "own_particle_temperature")
_DRAWN_AS = {"wavelength": "true_wavelength"}  # the grid itself must stay put


def _batch_size(space: Workspace) -> int:
    spectra = max(space.sizes.get("scan", 0), space.sizes["measurement"])
    points = space.sizes["measurement"] * space.sizes.get("point", 0)
    by_spectra = np.clip(_BATCH_NUMBERS // max(spectra * space.sizes["wavelength"], 1), 20, 500)
    return int(np.clip(_BATCH_NUMBERS // max(points, 1), 2, by_spectra))


def _filled(space: Workspace, name: str, count: int) -> Array:
    """(count, measurement), whether or not the variable varies or exists."""
    return np.broadcast_to(
        rows(space, name) if name in space else np.nan, (count, space.sizes["measurement"])
    )


class _Spread:
    """Running standard deviation of draws that arrive in batches. A draw may be NaN here and there."""

    def __init__(self, stated: Array) -> None:
        self.stated = stated
        self.sums = np.zeros((3, *stated.shape))

    def add(self, drawn: Array) -> None:
        with np.errstate(invalid="ignore", over="ignore"):
            change = drawn - self.stated
            known = np.isfinite(change)
            change[~known] = 0
            self.sums += [known.sum(0), change.sum(0), np.einsum("i...,i...->...", change, change)]

    def deviation(self) -> Array:
        count, total, squares = self.sums
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(
                count > 1, np.sqrt(np.maximum(squares - total**2 / count, 0) / (count - 1)), np.nan
            )


def _probe_rows(census: Census) -> tuple[list[tuple[str, int]], dict[Source, int]]:
    members: dict[str, list[Source]] = defaultdict(list)
    for source in (*census.scalars, *census.fields):
        members[source.group].append(source)
    counts = {
        group: min(1 << len(sources).bit_length(), MOST_PROBE_ROWS) for group, sources in members.items()
    }
    counts |= {source.group: MOST_PROBE_ROWS for source in census.fields}
    columns = {source: n for sources in members.values() for n, source in enumerate(sources)}
    return [(group, row) for group in sorted(counts) for row in range(counts[group])], columns


def _budget(space: Workspace, replay: Replay, census: Census, progress: Progress, watch: Watch) -> None:
    """Move each group of sources alone. This does not depend on the seed or the number of draws."""
    layout, columns = _probe_rows(census)
    names, size = tuple(dict.fromkeys((*_BUDGETED, *_FITTED, *_KEPT))), _batch_size(space)
    batches = [np.zeros((len(names), 0, space.sizes["measurement"]))]
    for first in range(0, len(layout), size):
        progress("budget", first, len(layout))
        probe = BudgetRows(layout[first : first + size], columns)
        moved = replay(probe, (*names, *_WATCHED))
        watch(moved, probe)
        batches.append(np.array([_filled(moved, name, len(probe.rows)) for name in names]))
    results = dict(zip(names, np.concatenate(batches, 1), strict=True))
    group_of_row = np.array([group for group, _ in layout], object)
    sources = {source.group: source for source in (*census.scalars, *census.fields)}
    groups = sorted(sources)

    def parts(name: str) -> Array:
        """(measurement, source). Taking out the first row leaves exactly nil where nothing moved."""
        moved = (results[name][group_of_row == group] for group in groups)
        nil = 0 * _filled(space, name, 1)[0]
        return np.stack([*(np.std(own - own[0], 0) for own in moved), nil, nil], -1)

    shared = np.array([*(sources[group].shared for group in groups), False, True])
    unshared = ~shared
    space.store(
        {
            "source": [*groups, SCATTER, TWO_LAYER],
            "source_shared": shared,
            "source_assumed": np.array([*(sources[group].assumed for group in groups), False, False]),
            "probe_source": group_of_row,
            **{f"budget_{name}": parts(name) for name in _BUDGETED},
            **{
                f"random_{name}": np.sqrt(np.sum(parts(name) ** 2 * unshared, -1))
                for name in (*_FITTED, *_KEPT)
            },
            **{f"probe_{name}": results[name] for name in _FITTED},
        }
    )


def _monte_carlo(space: Workspace, replay: Replay, count: int, seed: int, progress: Progress) -> None:
    spreads = {name: _Spread(values(space, name)) for name in space.arrays if DECLARED[name].uncertain}
    kept: dict[str, list[Array]] = {name: [] for name in (*_FITTED, "mean_temperature")}
    size = _batch_size(space)
    for first in range(0, count, size):
        progress("Monte Carlo", first, count)
        draws = Random(seed, range(first, min(first + size, count)))
        drawn, length = replay(draws, None), len(draws.numbers)
        for name, spread in spreads.items():
            if varies(drawn, source := _DRAWN_AS.get(name, name)):
                spread.add(values(drawn, source))
            else:
                spread.sums[0] += length * np.isfinite(spread.stated)
        for name, batches in kept.items():
            batches.append(_filled(drawn, name, length))
    space.store({f"u_{name}": spread.deviation() for name, spread in spreads.items()})
    if "absorption_thickness" in space:
        space.store({f"draws_{name}": np.concatenate(batches) for name, batches in kept.items()})


def propagate(
    space: Workspace, replay: Replay, census: Census, count: int, seed: int, progress: Progress, watch: Watch
) -> None:
    """Add the `u_` variables and the budgets to the stated values, which were worked out with `census`."""
    _budget(space, replay, census, progress, watch)
    space.log["uncertainty"] = "skipped", "no draws were asked for"
    if count:
        _monte_carlo(space, replay, count, seed, progress)
        space.log["uncertainty"] = "done", f"{count} draws of {space.sizes['source'] - 2} groups of inputs"
