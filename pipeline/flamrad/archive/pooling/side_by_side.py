"""Set the members' arrays side by side. xarray's alignment would drop or double nearly equal wavelengths."""

import json
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from flamrad.archive.pooling.likeness import unlike_runs
from flamrad.archive.pooling.members import KEPT, POOLED, Member
from flamrad.dataset.access import Finding, assign, with_findings, with_stage
from flamrad.dataset.flags import Flag, mask
from flamrad.dataset.methods import METHODS, POOLING_METHODS, choices_of, versions_of
from flamrad.dataset.schema import FORMAT_VERSION, TEXT, VARIABLES
from flamrad.numerics.arrays import Array
from flamrad.run.keys.run_file import MODEL
from flamrad.signals.sampling import resample
from flamrad.software import software_versions
from flamrad.version import __version__


def _same_grid(a: Array, b: Array) -> bool:
    return a.shape == b.shape and np.allclose(a, b, rtol=1e-9, atol=0)


def common_grid(members: list[Member]) -> tuple[Array, bool]:
    """The grid that the members share and True, or else one that spans them all and False."""
    grids = [member.wavelength for member in members if member.wavelength.size] or [np.zeros(0)]
    if all(_same_grid(grid, grids[0]) for grid in grids):
        return grids[0], True
    span = min(grid[0] for grid in grids), max(grid[-1] for grid in grids)
    return np.geomspace(*span, max(grid.size for grid in grids)), False


def _named(member: Member, name: str) -> str:
    return f"{member.name}/{name}"  # a run's name holds no slash, so these are unique


def counted(members: list[Member]) -> str:
    """Such as "2 runs and 1 table"."""
    kinds = Counter("table" if member.is_table else "run" for member in members)
    return " and ".join(f"{count} {kind}{'s' * (count != 1)}" for kind, count in sorted(kinds.items()))


def _longest(members: list[Member]) -> dict[str, int]:
    sizes: dict[str, int] = {}
    for member in members:
        for name, part in member.arrays.items():
            for dim, size in zip(VARIABLES[name].dims, part.shape, strict=True):
                sizes[dim] = max(size, sizes.get(dim, 0))
    return sizes


def _joined(members: list[Member], name: str, sizes: dict[str, int], grid: Array) -> Array:
    """Where a member lacks the variable or has less of it, NaN or empty text."""
    dims, text = VARIABLES[name].dims, VARIABLES[name].units == TEXT
    shape = [sizes[dim] for dim in dims]
    whole, first = np.full(shape, "", object) if text else np.full(shape, np.nan), 0
    for member in members:
        rows = slice(first, first := first + len(member.readings))
        if (part := member.arrays.get(name)) is None or not part.size:
            continue
        if "wavelength" in dims and not _same_grid(member.wavelength, grid):
            part = np.apply_along_axis(partial(resample, member.wavelength), -1, part, grid)
        # The first draws do not depend on how many follow, so those beyond the pool's number are cut off.
        part = part[tuple(map(slice, shape))]
        place = (rows if dim == "measurement" else slice(n) for dim, n in zip(dims, part.shape, strict=True))
        whole[tuple(place)] = part
    return whole


def _flags(members: list[Member]) -> Array:
    """Joined as integers, since a float cannot hold 64 bits."""
    parts = []
    for member in members:
        # Among other runs, a warning of one whole run must mark the points that it concerns.
        whole_run = any(found.flag == Flag.RUN_DISAGREES and not found.subject for found in member.findings)
        parts.append(member.arrays["flags"].astype(np.int64) | mask(Flag.RUN_DISAGREES) * whole_run)
    return np.concatenate(parts)


def _densities(members: list[Member]) -> dict[str, float]:
    """NaN where the runs disagree."""
    stated: dict[str, list[float]] = {}
    for member in members:
        for material, density in member.densities.items():
            stated.setdefault(material, []).extend([density] if np.isfinite(density) else [])
    return {
        material: found[0] if found and np.allclose(found, found[0], rtol=1e-9) else np.nan
        for material, found in stated.items()
    }


def repeats(members: list[Member]) -> Iterator[tuple[int, int]]:
    """Each measurement of particles that an earlier run holds too: its index, and the earlier one's."""
    seen: dict[str, int] = {}
    start = 0
    for member in members:
        own: dict[str, int] = {}
        for number, name in enumerate(member.arrays["measurement"]):
            if member.arrays["particle_material"][number]:
                keys = member.readings[number], f"{member.inputs}/{name}"
                if earlier := [seen[key] for key in keys if key in seen]:
                    yield start + number, earlier[0]
                else:
                    own |= dict.fromkeys(keys, start + number)
        seen |= own
        start += len(member.readings)


def _warnings(members: list[Member]) -> dict[str, list[str]]:
    rows = [
        (found.flag.name.lower(), _named(member, found.subject), found.text)
        if found.subject
        else (found.flag.name.lower(), "", f"In {member.name}: {found.text}")
        for member in members
        for found in member.findings
        if isinstance(found.flag, Flag)
    ]
    names = ("warning_flag", "warning_subject", "warning_text")
    return {name: [row[column] for row in rows] for column, name in enumerate(names)} if rows else {}


def _assumed(members: list[Member]) -> dict[str, str]:
    """The typical uncertainties that count. An input that some run took as exact is said to be left out."""
    own = [json.loads(member.attributes.get("assumed_uncertainties", "{}")) for member in members]
    pairs = zip(members, own, strict=True)
    exact = {name for member, sizes in pairs for name in member.without_uncertainty if name not in sizes}
    return {name: size for sizes in own for name, size in sizes.items() if name not in exact}


def _making(members: list[Member]) -> dict[str, Any]:
    """How the runs were made. A method has the oldest version that any of them has."""
    runs = [member for member in members if not member.is_table]
    versions = [versions_of(member.attributes) for member in runs]
    choices: dict[str, dict[Any, None]] = {}
    overrides, steps = dict[str, Any](), []
    for member in runs:
        for key, value in choices_of(member.attributes).items():
            choices.setdefault(key, {})[value] = None
        overrides |= {_named(member, k): v for k, v in json.loads(member.attributes["overrides"]).items()}
        own = json.loads(member.attributes.get("own_steps", "[]"))
        steps += [step | {"run": member.name} for step in own]
    return {
        "methods": {
            name: method.version
            if name in POOLING_METHODS
            else min((own[name] for own in versions), default=method.version)
            for name, method in METHODS.items()
        },
        "choices": {key: [*used] if len(used) > 1 else next(iter(used)) for key, used in choices.items()},
        "overrides": overrides,
        "pooled_inputs": {member.name: member.inputs for member in members},
        "assumed_uncertainties": _assumed(members),
        "unlike_runs": unlike_runs(runs),
        **({"own_steps": steps} if steps else {}),
    }


def _gas_model(members: list[Member]) -> dict[str, str]:
    """Outputs that do not record it were made with the bands that their choices name."""
    own = (
        m.attributes.get("gas_model") or choices_of(m.attributes)["setup.gas_bands"]
        for m in members
        if not m.is_table
    )
    return {"gas_model": " and ".join(dict.fromkeys(own))}


def _attributes(members: list[Member], seed: int, draws: int) -> dict[str, Any]:
    exact = sorted({name for member in members for name in member.without_uncertainty})
    return {
        "Conventions": "CF-1.11",
        "title": "pool",
        "comment": f"The measurements of {counted(members)}.",
        "history": f"Pooled by flamrad {__version__}",
        "source": "flamrad",
        "format_version": FORMAT_VERSION,
        POOLED: len(members),
        "settings": "{}",
        "software": json.dumps(software_versions()),
        "seed": seed,
        "draws": draws,
        "inputs_without_uncertainty": json.dumps(exact, ensure_ascii=False),
        "suspects": " ".join(
            dict.fromkeys(name for m in members for name in m.attributes.get("suspects", "").split())
        ),
        **_gas_model(members),
        **{name: json.dumps(value, ensure_ascii=False) for name, value in _making(members).items()},
    }


def join(members: list[Member], grid: Array) -> xr.Dataset:
    def each(name: str) -> list[tuple[Member, Any]]:
        return [(member, value) for member in members for value in member.arrays[name]]

    names, densities = [_named(*pair) for pair in each("measurement")], _densities(members)
    deciding = [member for member in members if member.has_particles] or members
    sizes = {
        **_longest(members),
        "measurement": len(names),
        "wavelength": grid.size,
        "draw": min(member.draws for member in deciding),
    }
    arrays: dict[str, Any] = {
        name: _joined(members, name, sizes, grid)
        for name in KEPT
        if any(name in member.arrays for member in members)
    }
    arrays |= _warnings(members) | {
        "measurement": names,
        "wavelength": grid,
        "run": [member.name for member, _ in each("measurement")],
        "flags": _flags(members),
        "gas_only": [name if name in ("", MODEL) else _named(m, name) for m, name in each("gas_only")],
        "material": list(densities),
        "material_density": np.array(list(densities.values()), float),
        "fit_flags": np.zeros(len(densities), int),
        "input_path": [member.path.as_posix() for member in members],
        "input_sha256": [member.sha256 for member in members],
    }
    ds = assign(xr.Dataset(attrs=_attributes(members, deciding[0].seed, sizes["draw"])), arrays)
    text = "It has the same readings as {}, and flamrad fit counts them once."
    twins = [Finding(Flag.DUPLICATE_SCAN, names[n], text.format(names[of])) for n, of in repeats(members)]
    of_materials = [
        Finding(found.flag, found.subject, f"In {member.name}: {found.text}")
        for member in members
        for found in member.findings
        if not isinstance(found.flag, Flag)
    ]
    did = f"{len(names)} measurements from {counted(members)}"
    if moved := sum(m.wavelength.size > 0 and not _same_grid(m.wavelength, grid) for m in members):
        did += f"; the spectra of {moved} were resampled"
    return with_stage(with_findings(ds, twins + of_materials), "pool", "done", did)
