"""Find the table in rows of text: its extent, its heading and its orientation."""

from flamrad.formats.tables.delimited.assembly import STARTS_OVER

__all__ = ["STARTS_OVER"]
