"""A column's unit, once its role is known."""

import re

from flamrad.formats.tables.column_names import is_unit, key, same_unit
from flamrad.formats.tables.roles import AXES, Role
from flamrad.formats.tables.table import Column, Table

UNIT_WORD = re.compile(r"(?i)units?|scale|einheit(?:en)?|unités?|unidad(?:es)?|unità|単位|单位")
_FILLER = re.compile(
    r"^(?:all|the|engineering|measure(?:ment|d)?|display|data|of)+|(?:values?|data|axis|are|is|given)+$"
)


def _names(role: Role, column: Column) -> set[str]:
    return set(map(key, (role.name, *role.aliases, column.name))) - {""}


def without_quantity(unit: str | None, role: Role, column: Column) -> str | None:
    """ "%" for "% transmittance" or "%T", where the unit repeats what is measured."""
    if not unit or role.takes(unit):
        return unit
    names = _names(role, column)
    words = re.findall(r"%|[^\s%]+", unit)
    named = [
        w for w in words if key(w) in names or (len(key(w)) > 3 and any(n.startswith(key(w)) for n in names))
    ]
    rest = " ".join(word for word in words if word not in named)
    return rest if named and rest and role.takes(rest) else unit


def stated_elsewhere(table: Table, role: Role, column: Column) -> str | None:
    """The unit that is a column's whole header, or the only one that the settings give for such a column."""
    if len(column.header) > 1 and is_unit(column.header) and role.takes(column.header):
        return column.header
    names = _names(role, column) | {"x" if role.name in AXES else "y"}
    own, general = [], []
    for label, unit in table.stated_units:
        rest, says_unit = UNIT_WORD.subn("", key(label))
        subject = _FILLER.sub("", rest)
        if role.takes(unit):
            if {subject, subject.removesuffix("s")} & names:
                own.append(unit)
            elif says_unit and not subject and role.name != "drum":
                general.append(unit)
    units = own or general
    return units[0] if units and all(same_unit(units[0], unit) for unit in units) else None
