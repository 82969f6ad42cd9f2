"""`flamrad reduce`."""

from pathlib import Path
from typing import Annotated

import typer

from flamrad.defaults import DRAWS


def reduce(
    runs: list[Path],
    output: Annotated[Path, typer.Option("-o")] = Path("processed"),
    draws: int = DRAWS,
    report: Annotated[bool, typer.Option("--report/--no-report")] = True,
) -> None:
    """Reduce runs."""
    from flamrad import pipeline
    from flamrad.cli.results import results_text
    from flamrad.dataset.tables import totals_table
    from flamrad.formats.atomic import write_atomically
    from flamrad.formats.csv_out import csv_bytes
    from flamrad.formats.netcdf import netcdf_bytes

    for run in runs:
        ds = pipeline.reduce(run, draws=draws)
        write_atomically(output / f"{ds.attrs['title']}.nc", netcdf_bytes(ds))
        write_atomically(output / f"{ds.attrs['title']}.csv", csv_bytes(totals_table(ds)))
        typer.echo(results_text(ds))
