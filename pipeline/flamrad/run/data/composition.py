"""The gas analysis and the soot in a traverse or a species file."""

import re
from contextlib import suppress

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables import column_numbers
from flamrad.formats.tables.column_names import key
from flamrad.numerics.arrays import Array
from flamrad.run.data.columns import Sheet
from flamrad.run.keys.data_files import ProfileFile
from flamrad.units import kinds
from flamrad.units.kinds import convert, kind_of

RADIATING = ("co2", "h2o", "co", "ch4", "ch3oh")
GASES = (*RADIATING, "o2")
_MOLE_FRACTION = re.compile(r"(?:x[_ ]|mole?[_ ]fraction[_ ](?:of )?)(.+)", re.IGNORECASE)
_ATOM = r"(cl|[hcnosf])(?:[2-9]|[1-9]\d)?"  # of the elements that a flame's gases are made of
_TRANSPARENT = {"n2", "h2", "ar", "he", "nitrogen", "hydrogen", "argon", "helium"}  # no dipole, so no bands
_OF_ANALYSERS = re.compile(r"pp[mb]|vol|mol", re.IGNORECASE)  # units that only a concentration has


def _is_compound(name: str) -> bool:
    return bool(re.fullmatch(f"(?:{_ATOM})+", name)) and len(set(re.findall(_ATOM, name))) > 1


def other_gases(sheet: Sheet) -> dict[str, float]:
    """By header, the mean mole fraction in each column that seems to be of a radiating gas and has no role.

    A gas is known by its formula, by being called a mole fraction, or by its unit.
    """
    used, found = {series.header for series in sheet.columns.series.values()}, {}
    percent = sheet.columns.series["co2"].unit if "co2" in sheet else None
    for column in sheet.columns.table.columns:
        called = _MOLE_FRACTION.fullmatch(column.name)
        name, words = key(called[1] if called else column.name), re.split(r"[\W_]+", column.name.casefold())
        of_known = set(words) & {*GASES, *_TRANSPARENT, "soot", "fv"}  # its uncertainty, or another height
        by_unit = _OF_ANALYSERS.search(column.unit or "") or (
            column.unit == percent == "%" and len(words) == 1
        )
        if column.header in used or of_known or not (called or by_unit or _is_compound(name)):
            continue
        with suppress(InputError):
            unit = column.unit or ""
            numbers = column_numbers(sheet.columns.table, column).values
            shares = convert(numbers[np.isfinite(numbers)], unit, kind_of(unit, (kinds.NUMBER,)))
            if shares.size and shares.mean() > 0 and shares.max() < 1:
                found[column.header] = float(shares.mean())
    return found


def read_composition(sheet: Sheet, spec: ProfileFile) -> dict[str, Array]:
    found = {role: sheet.si(role, kinds.NUMBER) for role in (*GASES, "soot") if role in sheet}
    for role, share in found.items():
        remedy = f'If it is in percent or ppm, say so in the entry: units = {{ {role} = "%" }}.'
        most = 1e-3 if role == "soot" else 1
        sheet.refuse(
            (share < -0.005) | (share > most), f"{role} must be a fraction from 0 to {most}. {remedy}"
        )
    found = {role: np.maximum(share, 0) for role, share in found.items()}  # analysers scatter about zero
    if spec.basis == "dry":
        if sum(map(bool, ("h2o" in found, spec.water, spec.hydrogen_to_carbon))) != 1:
            raise InputError(
                "a dry analysis needs the water from one source: an h2o column (of the wet gas), or water or "
                "hydrogen_to_carbon in its entry.",
                sheet.path,
            )
        if spec.hydrogen_to_carbon:
            carbon = found[sheet.first_of("co2")] + found.get("co", 0)
            per_dry_gas = carbon * spec.hydrogen_to_carbon.value / 2
            found["h2o"] = per_dry_gas / (1 + per_dry_gas)
        elif spec.water:
            found["h2o"] = np.full(sheet.columns.lines.shape, spec.water.value)
        found |= {role: found[role] * (1 - found["h2o"]) for role in GASES if role in found and role != "h2o"}
    elif spec.water or spec.hydrogen_to_carbon:
        raise InputError(
            'water and hydrogen_to_carbon are for a dry analysis. Add basis = "dry".', sheet.path
        )
    total = sum((np.nan_to_num(found[role]) for role in GASES if role in found), np.zeros(1))
    sheet.refuse(total > 1.02, "the mole fractions add up to more than 1. Check their units.")
    return found
