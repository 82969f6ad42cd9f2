"""Moved."""

from flamrad.formats.tables.table import *  # noqa: F403
