"""Whether a traverse's file holds true readings of its own flame."""

from collections import defaultdict

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, passed, remark, weighed
from flamrad.checks.temperature_errors import about, emission_uncertainty
from flamrad.dataset.access import number
from flamrad.dataset.flags import Flag
from flamrad.formats.tables.table import listed
from flamrad.physics.thermocouples.unsampled import ceiling_error
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.keys.fields import Value
from flamrad.run.keys.requirements import backdrops
from flamrad.run.keys.run_file import MODEL
from flamrad.run.keys.validation import walk
from flamrad.sightline.sampled import gas_profile


@check("correct_thermocouple")
def below_ceiling(ds: xr.Dataset, run: Run) -> Outcomes:
    """No reading of a traverse is held at the logger's ceiling."""
    for index, sight in enumerate(run.sights):
        if not ((traverse := sight.traverse) and (profile := gas_profile(ds, index, sight))):
            continue
        held = np.isin(profile.position, traverse.position[traverse.held].round(9))
        if not held.any() or (error := ceiling_error(profile, held)) <= 0:
            yield passed(sight.name)  # a profile may level off of its own accord
            continue
        sheet, rows = traverse.sheet, np.unique(traverse.row[traverse.held])
        series = sheet.columns.series[traverse.reading]
        text = (
            f"{sheet.label} stays at {np.nanmax(series.values[rows]):g} {series.unit} on "
            f"{listed(sheet.columns.row_word, sheet.columns.lines[rows])}, as at the top of a logger's or a "
            "thermocouple's range. The flame may be hotter there"
        )
        text += f", and the emittance too high by up to {about(error)}." if error > 0 else "."
        yield weighed(sight.name, error, emission_uncertainty(ds, index), Flag.CLIPPED, text)


def _by_readings(run: Run) -> list[list[int]]:
    """The flames that have a traverse, grouped by the columns that it is read from."""
    groups: dict[object, list[int]] = defaultdict(list)
    sources = backdrops(run.keys)
    for index, sight in enumerate(run.sights):
        if (spec := sight.keys.traverse) and sight.name not in sources:
            groups[spec.file, spec.sheet, spec.header_line, repr(spec.columns)].append(index)
    return list(groups.values())


def _conditions(sight: LineOfSight) -> tuple[object, ...]:
    leaves = walk([sight.keys.particles, sight.keys.position])
    return tuple(leaf.value if isinstance(leaf, Value) else leaf for _, leaf in leaves)


def _are_alike(run: Run, group: list[int]) -> bool:
    return len({_conditions(run.sights[index]) for index in group}) == 1


def _is_deliberate(run: Run, group: list[int]) -> bool:
    """Whether these are a gas_only with all the flames that name it, or the run's one flame read again."""
    families = (
        [index for index, sight in enumerate(run.sights) if name in (sight.name, sight.keys.gas_only)]
        for name in {run.sights[index].keys.gas_only for index in group} - {None, MODEL}
    )
    return group in families or (len(group) == len(run.sights) and _are_alike(run, group))


@check("correct_thermocouple")
def own_traverse(ds: xr.Dataset, run: Run) -> Outcomes:
    """Each flame names its own traverse."""
    groups = _by_readings(run)
    shared = [group for group in groups if len(group) > 1 and not _is_deliberate(run, group)]
    # Where most flames have a traverse of their own it is a slip, and worth as much as the flames differ.
    is_exception = len(groups) - len(shared) >= sum(map(len, shared))
    means = np.array([number(ds, "mean_temperature", group[0]) for group in groups])
    for group in shared:
        first, *others = (run.sights[index] for index in group)
        assert first.traverse is not None
        rows = "two rows:" if len(group) == 2 else f"{len(group)} rows, such as"
        names = f"{first.name} and {others[0].name}"
        text = f"One traverse, {first.traverse.sheet.label}, is named on {rows} {names}."
        error, uncertainty = 4 * np.ptp(means) / means.mean(), emission_uncertainty(ds, group[0])
        for sight in others:
            if is_exception and not _are_alike(run, group):
                yield weighed(sight.name, error, uncertainty, Flag.DUPLICATE_SCAN, text)
            else:
                yield remark(sight.name, Flag.FILE_READING, text)
