"""`flamrad schema`: the JSON Schema of a run or calibration file."""

from enum import StrEnum
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from flamrad.formats.atomic import write_atomically
from flamrad.formats.output_kinds import SCHEMA


class Subject(StrEnum):
    run = "run"
    calibration = "calibration"


def schema(
    subject: Annotated[Subject, typer.Argument(help="The kind of file.")] = Subject.run,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE.json", help="The file to write. Default: print it."),
    ] = None,
) -> None:
    """Give the JSON Schema of a run or calibration file.

    With it, an editor checks the file and completes its keys as you type.

    Example:
      flamrad schema run -o run.schema.json
    """
    content = (resources.files("flamrad") / "schemas" / f"{subject}.schema.json").read_bytes()
    if output is None:
        typer.echo(content.decode(), nl=False)
    elif output.suffix.lower() != ".json":
        raise typer.BadParameter("end the file's name in .json.", param_hint="-o")
    else:
        write_atomically(output, content, SCHEMA)
        typer.echo(f"Wrote {output}")
