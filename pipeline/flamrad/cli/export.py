"""`flamrad export`: hand the results to a spreadsheet or a model."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import xarray as xr


class Form(StrEnum):
    csv = "csv"
    xlsx = "xlsx"
    json = "json"
    bands = "bands"
    radcal = "radcal"
    radis = "radis"
    latex = "latex"
    deposit = "deposit"


def _say_what_they_carry(ds: "xr.Dataset") -> None:
    from flamrad.dataset.verdict import GOOD, verdict
    from flamrad.present.export.origin import constant_sentences, verdict_sentences
    from flamrad.present.printout import wrapped

    for sentence in constant_sentences(ds):
        typer.echo("\n".join(wrapped(sentence)))
    doubtful = verdict(ds) != GOOD
    typer.echo("\n".join(wrapped("warning: " * doubtful + " ".join(verdict_sentences(ds)))), err=doubtful)


def export(
    file: Annotated[Path, typer.Argument(metavar="FILE.nc", help="An output of reduce, fit or predict.")],
    to: Annotated[Form, typer.Option("--to", case_sensitive=False, help="The format.")],
    output: Annotated[
        Path,
        typer.Option(
            "-o", "--output", metavar="OUT", help="A folder for csv, radcal and radis; a file for the others."
        ),
    ],
    edges: Annotated[
        str | None, typer.Option(metavar="LIST", help='The edges of the bands, as in "1.5, 2.5, 3.1 um".')
    ] = None,
    measurement: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this measurement or path. It may be repeated."),
    ] = None,
    run: Annotated[
        Path | None,
        typer.Option("--run", metavar="RUN", help="For a deposit: where the run is, if it has moved."),
    ] = None,
) -> None:
    """Hand the results to a spreadsheet, a model, a paper or a deposit.

    Each export carries the run's verdict, and K with its ±. A deposit is one zip with the raw files too,
    which passes flamrad verify wherever it is unpacked.

    Examples:
        flamrad export processed/simulated-pyrometer.nc --to xlsx -o pyrometer.xlsx
        flamrad export processed/simulated-monochromator.nc --to bands --edges "2.4, 3.2, 4.1 um" -o bands.csv
        flamrad export processed/simulated-pyrometer.nc --to deposit -o pyrometer.zip
    """
    import numpy as np

    from flamrad.errors import InputError, located
    from flamrad.formats.atomic import write_files
    from flamrad.present.export.band_emittances import parse_edges
    from flamrad.present.export.forms import (
        export_files,
        input_digests,
        open_source,
        output_kind,
        selected,
        single_file,
    )
    from flamrad.present.export.predictions import is_prediction
    from flamrad.present.printout import wrapped

    if edges is not None and to != Form.bands:
        raise typer.BadParameter("it is for --to bands only.", param_hint="--edges")
    if run and to != Form.deposit:
        raise typer.BadParameter("it is for --to deposit only.", param_hint="--run")
    if measurement and to == Form.deposit:
        raise typer.BadParameter(
            "a deposit holds the whole run, so leave it out.", param_hint="--measurement"
        )
    try:
        limits = np.zeros(0) if edges is None else parse_edges(edges)
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint="--edges") from None

    ds = open_source(file)
    with located(file):
        if to == Form.deposit:
            from flamrad.archive.deposit import deposit_bytes

            path = single_file(output, ds.attrs["title"], ".zip")
            content, notes = deposit_bytes(ds, file, run)
            files = {path: content}
        else:
            chosen = selected(ds, measurement) if measurement else ds
            files, notes = export_files(chosen, to, output, limits, file.name)
    write_files(files, output_kind(ds, to), input_digests(ds))
    for path in files:
        typer.echo(f"Wrote {path}")
    if not is_prediction(ds):
        _say_what_they_carry(ds)
    for note in notes:
        typer.echo("\n".join(wrapped(f"note: {note}")), err=True)
