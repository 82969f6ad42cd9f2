"""What the cells of a column hold: numbers, clock times, gaps and codes."""

from flamrad.formats.tables.cells.notation import is_value

__all__ = ["is_value"]
