"""Moved."""

from flamrad.formats.tables.instruments.images import *  # noqa: F403
