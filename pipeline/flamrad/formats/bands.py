"""The choice of a gas model, and a table of one: a row per species, wavenumber and temperature."""

import hashlib
from dataclasses import replace
from functools import lru_cache
from os import PathLike
from pathlib import Path

import numpy as np

from flamrad.errors import InputError, Problems, located, suggest
from flamrad.formats.tables import Table, column_numbers, read_table
from flamrad.formats.tables.column_names import key
from flamrad.formats.tables.table import listed, shown
from flamrad.formats.text import read_bytes
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import ATMOSPHERE, SPECIES, Bands, default_bands, radcal_bands
from flamrad.physics.gas.bands import EM2C_WAVENUMBER, FUELS, WAVENUMBER, Convention, SpeciesBands
from flamrad.physics.gas.builtin import DEFAULT_NAME, RADCAL_NAME, UNCERTAINTY
from flamrad.physics.gas.growth import CURVES
from flamrad.physics.gas.tabulated import tabulated_species
from flamrad.units import kinds
from flamrad.units.kinds import Kind

_MODELS = {"default": default_bands, DEFAULT_NAME: default_bands, RADCAL_NAME: radcal_bands}

_COLUMNS = {  # the unit if the header has none, and the limits in SI
    "wavenumber": (kinds.WAVENUMBER, "cm-1", 100.0, 2.5e6),
    "temperature": (kinds.TEMPERATURE, "K", 50.0, 1e4),
    "k": (Kind("an absorption per length and pressure", "1/m/Pa", "cm-1 atm-1"), "cm-1 atm-1", 0.0, 1e3),
    "inverse_spacing": (kinds.LENGTH, "cm", 1e-12, 1e6),
    "fine_structure": (Kind("a reciprocal pressure", "1/Pa", "atm-1"), "atm-1", 1e-18, 1e3),
}
_WORDS = ("species", "convention")
_OPTIONAL = ("inverse_spacing", "fine_structure", "convention")
_MOST_POINTS = 5_000_000  # of one species's grid


def _columns(table: Table) -> dict[str, Array]:
    problems, values = Problems(), {}
    found = {name: [c for c in table.columns if key(c.name) == key(name)] for name in (*_WORDS, *_COLUMNS)}
    for name, columns in found.items():
        if len(columns) > 1:
            problems.add(f"{len(columns)} columns give {name}. Keep one.", table.path)
        elif not columns and name not in _OPTIONAL:
            problems.add(f'there is no column "{name}". A band table has {", ".join(found)}.', table.path)
    for note in table.notes:
        if "left out" in note:
            problems.add(f"{note} Complete or remove it.", table.path)
    for doubt in table.doubts:
        problems.add(doubt, table.path)
    problems.raise_any()
    for name, (kind, default, _, _) in _COLUMNS.items():
        values[name] = np.full(table.lines.size, np.nan)
        for column in found[name]:
            read = column_numbers(table, column)
            with located(table.path, f"column {shown(column.header)}"):
                converted = kinds.convert(read.values, read.unit or default, kind)
            # Rounding undoes the conversion's last bit, so that the table meets the built-in grid.
            values[name] = converted.round(6) if name in ("wavenumber", "temperature") else converted
    values["convention"] = np.full(table.lines.size, "radcal")
    for name in _WORDS:
        for column in found[name]:
            values[name] = np.array([cell.lower()[:20] for cell in column.cells])
    return values


def _check(table: Table, values: dict[str, Array]) -> None:
    problems, species, convention = Problems(), values["species"], values["convention"]

    def report(broken: Array, message: str) -> None:
        if broken.any():
            problems.add(message, table.path, listed(table.row_word, table.lines[broken]))

    for name in sorted(set(species.tolist()) - set(SPECIES))[:5]:
        report(species == name, f"the model has no species {shown(name)}. {suggest(name, SPECIES)}")
    report(~np.isin(convention, [*CURVES]), 'the convention must be "radcal" or "em2c". Give it in each row.')
    problems.raise_any()
    for name in sorted(set(species.tolist())):
        own = species == name
        report(own & (convention != convention[own][0]), f"{name} changes its convention. Keep to one.")
    for name in sorted(set(species.tolist()) - set(CURVES["em2c"])):
        report(
            (species == name) & (convention == "em2c"),
            f'the "em2c" convention has no line widths for {name}. '
            'Give it under "radcal", with fine_structure.',
        )
    per_atmosphere, absorbs = np.isin(species, FUELS) & (convention == "radcal"), values["k"] > 0
    needed = {"inverse_spacing": ~per_atmosphere & absorbs, "fine_structure": per_atmosphere & absorbs}
    for name, (_, default, least, most) in _COLUMNS.items():
        broken = ~((least <= values[name]) & (values[name] <= most)) & needed.get(name, True)
        message = f"{name} is missing or impossible. Give a positive number in {default}."
        if name == "fine_structure" and (values["inverse_spacing"][broken] > 0).all():
            message += ' If the table follows EM2C, add a column "convention" that says em2c in each row.'
        report(broken, message)
    problems.raise_any()
    points = np.rec.fromarrays([species, values["wavenumber"], values["temperature"]])
    repeated = np.ones(species.size, bool)
    repeated[np.unique(points, return_index=True)[1]] = False
    report(repeated, "this species, wavenumber and temperature come a second time. Keep one row.")
    problems.raise_any()


def _gas(name: str, rows: dict[str, Array], grid: Array) -> SpeciesBands:
    count = np.unique(rows["temperature"]).size
    if count < 2:
        raise InputError(f"{name} has one temperature only. Give at least two.")
    if (count + 400) * grid.size > _MOST_POINTS:
        raise InputError("the table has too many wavenumbers. Average it over narrow bands.")
    own = grid, rows["wavenumber"], rows["temperature"], rows["k"] * ATMOSPHERE
    if rows["convention"][0] == "em2c":
        gas = tabulated_species(*own, rows["inverse_spacing"], geometric=False)
        return replace(gas, absorption=gas.absorption * gas.temperature[:, None] / 273, convention="em2c")
    if name in FUELS:
        return tabulated_species(*own, rows["fine_structure"] * ATMOSPHERE, geometric=False)
    return tabulated_species(*own, rows["inverse_spacing"], geometric=True)


def _digest(file: Path) -> str:
    return hashlib.sha256(read_bytes(file)).hexdigest()


def read_bands(file: Path) -> Bands:
    """The grid is that of the convention's built-in model, with any other wavenumbers that the table has.

    How good a table is cannot be known, so it is given that model's uncertainty too.
    """
    table = read_table(file)
    values = _columns(table)
    _check(table, values)
    conventions: list[Convention] = [name for name in CURVES if name in values["convention"]]
    grid = np.union1d(WAVENUMBER if "radcal" in conventions else EM2C_WAVENUMBER, values["wavenumber"])
    with located(file):
        gases = {
            name: _gas(name, {role: column[rows] for role, column in values.items()}, grid)
            for name in SPECIES
            if (rows := values["species"] == name).any()
        }
    file_name = file.name.encode(errors="replace").decode()
    title = f"{file_name} ({' and '.join(conventions)} convention, sha256 {_digest(file)})"
    return Bands(grid, gases, grid[0], grid[-1], title, max(UNCERTAINTY[name] for name in conventions))


@lru_cache(maxsize=4)
def _remembered(file: Path, digest: str) -> Bands:
    """The digest is in the cache's key, so that an edited table is read again."""
    return read_bands(file)


def table_file(choice: str | PathLike[str] | None) -> Path | None:
    """The file that a choice names; None for a built-in model. Only a string is taken as a model's name."""
    return None if choice is None or (isinstance(choice, str) and choice.lower() in _MODELS) else Path(choice)


def chosen_bands(choice: str | PathLike[str] | None = None) -> Bands:
    """A built-in model by its name, or else the table at this path. None is the default model."""
    file = table_file(choice)
    if file is None:
        return _MODELS[str(choice or "default").lower()]()
    if not file.suffix and not file.is_file():
        remedy = f'Choose "default" or "{RADCAL_NAME}", or name a table of band parameters.'
        raise InputError(f"there is no gas model or file called {shown(file.name)}. {remedy}")
    return _remembered(file, _digest(file))
