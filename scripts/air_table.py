"""Rewrite the table of air's properties from cantera, so that most reductions need not start it."""

from flamrad.physics.thermocouples.convection import AIR, AIR_TABLE, PROPERTY_TEMPERATURES, cantera_properties

HEADING = """\
# Air at 1 atm, computed with cantera's air.yaml by scripts/air_table.py.
# temperature (K), conductivity (W/m/K), viscosity (Pa s), kinematic viscosity (m2/s), Prandtl number
"""

if __name__ == "__main__":
    rows = zip(PROPERTY_TEMPERATURES.tolist(), *cantera_properties(AIR).tolist(), strict=True)
    AIR_TABLE.write_text(HEADING + "".join(",".join(map(repr, row)) + "\n" for row in rows), "ascii")
