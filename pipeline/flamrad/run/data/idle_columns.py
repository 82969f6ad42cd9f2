"""Columns of a traverse, a velocity file or a species file that are meant to count, and have no effect."""

from collections.abc import Iterator, Mapping

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import Array
from flamrad.run.data.columns import Note, Sheet
from flamrad.run.data.composition import GASES, RADIATING, other_gases
from flamrad.run.keys.requirements import radiation_keys
from flamrad.run.keys.run_file import MODEL, Measurement, Thermocouple

_HOME = dict.fromkeys(GASES, "the traverse or the species file") | {
    "soot": "the traverse or the species file",
    "velocity": "the traverse or the file of thermocouple.velocity",
}
_MINOR_GASES = 0.05  # of the gases that are modelled: as much as the model's own error


def _idle(sheet: Sheet, role: str, why: str, matters: object = False) -> Note:
    flag = Flag.IGNORED_SETTING if matters else Flag.UNUSED_SETTING
    return flag, f"The {role} column of {sheet.label} has no effect. {why}"


def _without_use(
    role: str, sheet: Sheet, given: set[str], keys: Measurement, probe: Thermocouple
) -> Note | None:
    """For a column that is read from the right file."""
    radiant, absorbing = radiation_keys(keys), given & set(RADIATING)
    if role in ("velocity", "diameter") and probe.corrected:
        return _idle(sheet, role, "With thermocouple.corrected, the readings are gas temperatures already.")
    if role == "temperature_rms" and probe.corrected and not radiant:
        return _idle(sheet, role, "The readings are corrected already, and no radiation was measured.")
    if role == "o2" and not absorbing:
        return _idle(sheet, role, "Oxygen does not radiate. The gas model needs co2 and h2o beside it.")
    carried = role == "particle_loading" or (role == "soot" and not absorbing)
    if carried and not keys.particles and np.any(sheet.columns.series[role].values > 0):
        why = 'It gives no volume fraction until the measurement names its particles = { material = "…" }.'
        flag = Flag.IGNORED_SETTING if radiant and role == "particle_loading" else Flag.UNUSED_SETTING
        return flag, f"The {role} column of {sheet.label} enters no fit. {why}"
    return None


def unmodelled_gases(sheets: list[Sheet], profiles: Mapping[str, Array], keys: Measurement) -> Iterator[Note]:
    """A measured gas_only holds their radiation, and the model lacks it."""
    modelled = sum(np.nanmean(profiles[gas]) for gas in RADIATING if gas in profiles)
    for sheet in {sheet.path: sheet for sheet in sheets}.values():
        if not (gases := other_gases(sheet)):
            continue
        text = f"The gas model has no bands for {', '.join(gases)} in {sheet.label}."
        if keys.gas_only == MODEL and sum(gases.values()) > _MINOR_GASES * modelled:
            yield Flag.IGNORED_SETTING, f"{text} That gas is taken for particles. Measure a gas_only flame."
        else:
            yield Flag.UNUSED_SETTING, f"{text} Predictions leave its radiation out."


def idle_columns(
    sheets: list[Sheet], taken: Mapping[str, Sheet], keys: Measurement, probe: Thermocouple
) -> Iterator[Note]:
    """`sheets` are the files that were read, the traverse first. `taken` gives each role's file."""
    for role, sheet in taken.items():
        if role in sheet and (note := _without_use(role, sheet, set(taken), keys, probe)):
            yield note
    for role in ("velocity", "diameter"):
        if role in sheets[0] and getattr(probe, role) and not probe.corrected:
            yield (
                Flag.UNUSED_SETTING,
                f"The {role} column of {sheets[0].label} is used, not thermocouple.{role}.",
            )
    for sheet in sheets[1:]:
        for role in sheet.columns.series:
            source = taken.get(role, sheets[0] if role in ("emf", "temperature") else None)
            if role == "position" or (source and source.path == sheet.path):
                continue
            if source:
                yield _idle(sheet, role, f"That of {source.label} is used.")
            else:
                for_the_wire = role in ("velocity", "diameter")
                matters = not probe.corrected if for_the_wire else radiation_keys(keys)
                yield _idle(sheet, role, f"It is read only from {_HOME.get(role, 'the traverse')}.", matters)
