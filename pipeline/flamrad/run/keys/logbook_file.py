"""The keys of measurement_table. The docstrings are the help text of the JSON Schema."""

from typing import Annotated

from pydantic import Field

from flamrad.run.keys.data_files import DataFile, path_or_table


class LogbookFile(DataFile):
    ignore: list[str] = Field(default_factory=list)
    """The columns that are not read, such as ["Shift", "Weather"]."""
    where: dict[str, str] = Field(default_factory=dict)
    """Only the rows with these cells are read, such as { Date = "2024-03-31" }."""
    skip: list[str] = Field(default_factory=list)
    """The names of rows that are no measurements, such as ["warm-up"]."""
    cells: dict[str, dict[str, str | float]] = Field(default_factory=dict)
    """Cells to add or to put in the table's place, by row and column: { T3 = { exclude = "a leak" } }."""


AnyLogbookFile = Annotated[LogbookFile, path_or_table(LogbookFile)]
