"""Moved."""

from flamrad.formats.tables.column_names import *  # noqa: F403
