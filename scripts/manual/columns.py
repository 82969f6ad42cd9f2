"""The roles that a data file's columns can have, with their other names."""

from flamrad.formats.optical_constants import INDEX_ROLES
from flamrad.formats.tables import roles
from flamrad.run.data.lamp import RADIANCE_ROLES
from manual.markup import heading, table

KINDS = {
    "A scan": roles.SCAN_ROLES,
    "A calibrated spectrum": roles.SPECTRUM_ROLES,
    "A transmittance": roles.TRANSMITTANCE_ROLES,
    "A lamp's certificate": RADIANCE_ROLES,
    "A traverse, velocities or a gas analysis": roles.TRAVERSE_ROLES,
    "Optical constants": INDEX_ROLES,
}


def columns():
    for title, kind in KINDS.items():
        yield from heading(title, 3)
        yield from table("role, other names", ((f"`{role.name}`", ", ".join(role.aliases)) for role in kind))
