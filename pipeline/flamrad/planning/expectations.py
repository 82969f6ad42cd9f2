"""Where a plan's K and noise come from: the user, a finished run, or a usual value that is then named."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from flamrad.dataset.access import number, texts, values
from flamrad.dataset.fit_points import column
from flamrad.dataset.verdict import GOOD
from flamrad.errors import InputError, suggest
from flamrad.numerics.arrays import Array
from flamrad.physics.particles.soot import soot_absorption
from flamrad.pipeline import reduce_run
from flamrad.planning.blank_run import BlankRun, materials_of
from flamrad.planning.filling import Expected, conditions_of, products_in_words
from flamrad.planning.guesses import EVERY_MATERIAL, Guesses
from flamrad.planning.rehearsal import CONSTANT
from flamrad.reconciliation.priors import REPEATABILITY
from flamrad.run.data.loading import read_run
from flamrad.run.data.model import Run
from flamrad.run.keys.run_file import COLOUR
from flamrad.sightline.band import microns
from flamrad.sightline.flame_model import PIVOT
from flamrad.uncertainty.draws import Census

POWDER = 2e5  # 1/m; the K of opaque particles of about 8 µm, such as finely ground coal


@dataclass(frozen=True)
class Premises:
    expected: Expected
    noise: float  # relative, of each flame's radiation
    assumed: list[str]  # in words


def finished_reduction(path: Path, overrides: Mapping[str, Any]) -> xr.Dataset | None:
    """None unless all the run's readings are there. Faults in its keys show when it is read as a plan."""
    try:
        run = read_run(path, overrides)
        laden = [sight for sight in run.sights if sight.keys.gas_only and not sight.keys.exclude]
        needed = {name for sight in laden for name in (sight.name, sight.keys.gas_only)}
        complete = laden and all(sight.radiant for sight in run.sights if sight.name in needed)
        return reduce_run(run, draws=0) if complete else None
    except InputError:
        return None


def _in_short(constant: float) -> str:
    mantissa, exponent = f"{constant:.1e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"


def _constants(run: Run, guesses: Guesses, finished: xr.Dataset | None) -> tuple[dict[str, float], list[str]]:
    materials, constants, origins = materials_of(run), {}, dict[str, list[str]]()
    for name in guesses.constants.keys() - {EVERY_MATERIAL, *materials}:
        raise InputError(f'no flame carries "{name}". {suggest(name, materials)}', run.path, "--k")
    for name in materials:
        measured = (
            np.nan
            if finished is None
            else number(finished, CONSTANT, texts(finished, "material").index(name))
        )
        if given := guesses.constants.get(name) or guesses.constants.get(EVERY_MATERIAL):
            constants[name], origin = given, "as given"
        elif measured > 0:
            constants[name], origin = measured, "from the finished run"
        elif run.keys.is_soot(name):
            constants[name], origin = float(soot_absorption(PIVOT)), "as for any soot (--k)"
        else:
            constants[name], origin = POWDER, "as for a fine dark powder (--k)"
        origins.setdefault(origin, []).append(
            _in_short(constants[name]) + f" for {name}" * (len(materials) > 1)
        )
    return constants, [f"K = {', '.join(own)} 1/m, {origin}" for origin, own in origins.items()]


def _measured_noise(run: Run, finished: xr.Dataset) -> float:
    """What errs from flame to flame in εt, apart from what the temperatures and the loadings do."""
    conditions_of(run, census := Census())
    of_conditions = {source.group for source in (*census.scalars, *census.fields)}
    own = (values(finished, "source_shared") == 0) & ~np.isin(texts(finished, "source"), list(of_conditions))
    flames = np.isin(texts(finished, "measurement"), [sight.name for sight in run.sights])
    shares = values(finished, "budget_emittance_total")[:, own] / values(finished, "emittance_total")[:, None]
    return float(np.sqrt(np.mean(np.nansum(shares[flames] ** 2, -1))))


def _noise(blank: BlankRun, guesses: Guesses, finished: xr.Dataset | None) -> tuple[float, str]:
    """That of each flame's radiation, which is the mean of its scans, and where it comes from."""
    if guesses.noise is None and finished is not None:
        noise = _measured_noise(blank.run, finished)
        return noise, f"the finished run's noise ({100 * noise:.1f} % in each flame) and scatter about K"
    if guesses.noise is not None:
        noise, origin = guesses.noise, "as given"
    elif blank.typed_noise:
        noise, origin = float(np.median(blank.typed_noise)), "as typed"
    else:
        noise, origin = REPEATABILITY, "as for a steady flame (--noise)"
    each = f"each of {blank.repeats} scans" if blank.repeats > 1 else "each reading"
    return noise / np.sqrt(blank.repeats), f"noise of {100 * noise:.2g} % in {each}, {origin}"


def _median(numbers: Array, otherwise: float) -> float:
    known = numbers[np.isfinite(numbers)]
    return float(np.median(known)) if known.size else otherwise


def _as_found(expected: Expected, run: Run, finished: xr.Dataset) -> Expected:
    spectral = np.isin(texts(finished, "measurement"), [own.name for own in run.sights if own.spectral])
    lower, upper = (
        _median(column(finished, name)[spectral], usual)
        for name, usual in zip(("band_lower", "band_upper"), expected.band, strict=True)
    )
    excess = column(finished, "own_particle_temperature") - column(finished, "mean_temperature")
    gas_factor = _median(column(finished, "gas_amount_factor"), expected.gas_factor)
    return replace(expected, band=(lower, upper), gas_factor=gas_factor, particle_excess=_median(excess, 0.0))


def premises_of(blank: BlankRun, guesses: Guesses, finished: xr.Dataset | None) -> Premises:
    run = blank.run
    constants, assumed = _constants(run, guesses, finished)
    expected, (noise, of_noise) = Expected(constants), _noise(blank, guesses, finished)
    assumed.append(of_noise)
    if finished is not None:
        if (verdict := finished.attrs["verdict"]) != GOOD:
            assumed.append(f'that the finished run is sound, though its verdict is "{verdict}"')
        return Premises(_as_found(expected, run, finished), noise, assumed + blank.assumed)
    assumed += blank.assumed
    if any(run.is_gas_only(sight) and not sight.has_species for sight in run.sights):
        assumed.append(f"a gas of {products_in_words(expected.gas_factor)}")
    if any(sight.spectral and not sight.setup.limits for sight in run.sights):
        assumed.append(f"a band of {microns(*expected.band)} (setup.band)")
    if any(sight.scans for sight in run.sights):
        assumed.append("a true wavelength scale and a clean window")
    if any(sight.keys.particles and sight.keys.particles.temperature == COLOUR for sight in run.sights):
        assumed.append("particles whose colour is that of the mean temperature")
    return Premises(expected, noise, assumed)
