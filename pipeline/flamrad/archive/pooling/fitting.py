"""What `flamrad fit` writes."""

from pathlib import Path

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

from flamrad.archive.pooling.members import Member
from flamrad.archive.pooling.side_by_side import join, repeats
from flamrad.dataset.access import assign, completed, texts, values
from flamrad.dataset.methods import versions_of
from flamrad.dataset.verdict import verdict
from flamrad.errors import Problems
from flamrad.formats.identity import relative_path
from flamrad.numerics.arrays import Array
from flamrad.stages import fit_constants


def _counted_once(ds: xr.Dataset, members: list[Member]) -> list[str]:
    """Each measurement's material, or none where its readings are counted already."""
    materials, runs = texts(ds, "particle_material"), texts(ds, "run")
    counted, problems = list(materials), Problems()
    files = {member.name: member.path for member in members}
    points = np.stack([values(ds, name) for name in ("emittance_particles", "absorption_thickness")], -1)
    for later, earlier in repeats(members):
        counted[later] = ""
        agree = np.allclose(points[later], points[earlier], rtol=1e-6, atol=0, equal_nan=True)
        if not agree or materials[later] != materials[earlier]:
            problems.add(
                f"has other results than {files[runs[earlier]]} from the same readings, which must count "
                "once. Leave one of the two files out.",
                files[runs[later]],
            )
    problems.raise_any()
    return counted


def _draws_in_step(ds: xr.Dataset, members: list[Member]) -> dict[str, Array]:
    """The draws, reordered so that the runs of all releases err the same way in each.

    A shared error has other draws in each version of the uncertainties, and would partly average away
    between them. Ranking each version's draws by the K that they imply errs on the safe side.
    """
    # A table shares no error with any run, so its draws stay as they are.
    own = (0 if m.is_table else versions_of(m.attributes)["uncertainty"] for m in members)
    versions = np.repeat(list(own), [len(m.readings) for m in members])
    if len(set(versions) - {0}) <= 1 or "draws_emittance_particles" not in ds:
        return {}
    draws = {
        str(name): values(ds, str(name)).copy() for name in ds if ds[name].dims == ("draw", "measurement")
    }
    with np.errstate(divide="ignore", invalid="ignore"):
        implied = -np.log1p(-draws["draws_emittance_particles"]) / draws["draws_absorption_thickness"]
        implied /= np.abs(np.median(implied, 0))
    materials = np.array(texts(ds, "particle_material"))
    for material, version in set(zip(materials[versions > 0], versions[versions > 0], strict=True)):
        group = (materials == material) & (versions == version)
        order = np.argsort(np.nan_to_num(implied[:, group], posinf=0, neginf=0).sum(1), kind="stable")
        for drawn in draws.values():
            drawn[:, group] = drawn[:, group][order]
    return draws


def fit_pool(members: list[Member], file: Path) -> xr.Dataset:
    """The members without their spectra, with K and k, as the dataset to keep in `file`."""
    ds = join(members, np.zeros(0))
    ds = assign(ds, _draws_in_step(ds, members))
    with threadpool_limits(1):
        fitted = fit_constants(assign(ds, {"particle_material": _counted_once(ds, members)}))
    arrays = {
        "particle_material": texts(ds, "particle_material"),
        "input_path": [relative_path(member.path, file.parent) for member in members],
    }
    return completed(assign(fitted, arrays)).assign_attrs(title=file.stem, verdict=verdict(fitted))
