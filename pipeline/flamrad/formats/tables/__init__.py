"""The one reader of tables: delimited text, workbooks, and loggers' and spectrometers' own formats."""

from flamrad.formats.tables.cells.numbers import Numbers, column_numbers
from flamrad.formats.tables.column_names import split_header
from flamrad.formats.tables.matching import Columns, Series, read_columns
from flamrad.formats.tables.opening import read_grid, read_table
from flamrad.formats.tables.records import Record, read_records
from flamrad.formats.tables.roles import SCAN_ROLES, SPECTRUM_ROLES, TRANSMITTANCE_ROLES, TRAVERSE_ROLES, Role
from flamrad.formats.tables.table import Column, Layout, Table

__all__ = [
    "SCAN_ROLES",
    "SPECTRUM_ROLES",
    "TRANSMITTANCE_ROLES",
    "TRAVERSE_ROLES",
    "Column",
    "Columns",
    "Layout",
    "Numbers",
    "Record",
    "Role",
    "Series",
    "Table",
    "column_numbers",
    "read_columns",
    "read_grid",
    "read_records",
    "read_table",
    "split_header",
]
