"""`flamrad export`: hand the results to a spreadsheet or a model."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Form(StrEnum):
    csv = "csv"
    xlsx = "xlsx"
    json = "json"
    bands = "bands"
    radcal = "radcal"
    radis = "radis"


def export(
    file: Annotated[Path, typer.Argument(metavar="FILE.nc", help="An output of reduce, fit or predict.")],
    to: Annotated[Form, typer.Option("--to", case_sensitive=False, help="The format.")],
    output: Annotated[
        Path,
        typer.Option(
            "-o", "--output", metavar="OUT", help="A file for xlsx, json and bands; a folder for the others."
        ),
    ],
    edges: Annotated[
        str | None, typer.Option(metavar="LIST", help='The edges of the bands, as in "1.5, 2.5, 3.1 um".')
    ] = None,
    measurement: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this measurement or path. It may be repeated."),
    ] = None,
) -> None:
    """Hand the results to a spreadsheet or a model.

    Examples:
        flamrad export processed/simulated-pyrometer.nc --to xlsx -o pyrometer.xlsx
        flamrad export processed/simulated-monochromator.nc --to bands --edges "2.4, 3.2, 4.1 um" -o bands.csv
    """
    import numpy as np

    from flamrad.errors import InputError, located
    from flamrad.formats.atomic import write_files
    from flamrad.present.export.bands import parse_edges
    from flamrad.present.export.forms import export_files, input_digests, open_source, output_kind, selected
    from flamrad.present.printout import wrapped

    if edges is not None and to != Form.bands:
        raise typer.BadParameter("it is for --to bands only.", param_hint="--edges")
    try:
        limits = np.zeros(0) if edges is None else parse_edges(edges)
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint="--edges") from None

    ds = open_source(file)
    with located(file):
        ds = selected(ds, measurement) if measurement else ds
        files, notes = export_files(ds, to, output, limits)
    write_files(files, output_kind(ds, to), input_digests(ds))
    for path in files:
        typer.echo(f"Wrote {path}")
    for note in notes:
        typer.echo("\n".join(wrapped(f"note: {note}")), err=True)
