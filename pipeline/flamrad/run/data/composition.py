"""The gas analysis and the soot in a traverse or a species file."""

import numpy as np

from flamrad.errors import InputError
from flamrad.numerics.arrays import Array
from flamrad.run.data.columns import Sheet
from flamrad.run.keys.data_files import ProfileFile
from flamrad.units import kinds

GASES = ("co2", "h2o", "co", "ch4", "ch3oh", "o2")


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
