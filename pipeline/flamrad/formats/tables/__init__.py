"""The one reader of tables: delimited text, workbooks, and loggers' and spectrometers' own formats."""

from flamrad.formats.tables.headers import split_header
from flamrad.formats.tables.matching import Columns, Series, read_columns
from flamrad.formats.tables.model import Column, Layout, Table
from flamrad.formats.tables.reader import read_table
from flamrad.formats.tables.records import Record, read_records
from flamrad.formats.tables.roles import SCAN_ROLES, SPECTRUM_ROLES, TRANSMITTANCE_ROLES, TRAVERSE_ROLES, Role
from flamrad.formats.tables.values import Numbers, column_numbers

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
    "read_records",
    "read_table",
    "split_header",
]
