"""`flamrad report`: draw the report and its figures again from an output file."""

import re
import warnings
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import xarray as xr


class Format(StrEnum):
    pdf = "pdf"
    svg = "svg"
    png = "png"


def _write_figures(ds: "xr.Dataset", folder: Path, stem: str, suffix: str) -> None:
    from flamrad.formats.atomic import write_files
    from flamrad.formats.output_kinds import REPORT_FIGURE
    from flamrad.present.report.catalogue import draw_all
    from flamrad.present.report.figures.sheet import MISSING_GLYPH, figure_bytes

    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", MISSING_GLYPH)
        figures = {
            folder / f"{stem}-{name}.{suffix}": figure_bytes(figure, suffix)
            for name, figure in draw_all(ds).items()
        }
    write_files(figures, REPORT_FIGURE)
    for path in figures:
        typer.echo(f"Wrote {path}")
    if not figures:
        typer.echo("The file holds nothing to draw.")
    lacking = "no font here has some letters of the names, so they show as boxes. Use --format svg."
    texts = (lacking if re.match(MISSING_GLYPH, str(w.message)) else str(w.message) for w in caught)
    for text in dict.fromkeys(texts):
        typer.echo(f"warning: {text}", err=True)


def report(
    file: Annotated[Path, typer.Argument(metavar="FILE.nc", help="An output of reduce or fit.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="PAGE.html",
            help="The page to write. Default: FILE.html, beside FILE.nc.",
        ),
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write each figure to a file in this folder.")
    ] = None,
    kind: Annotated[
        Format | None, typer.Option("--format", help="The figures' format. Default: pdf.")
    ] = None,
) -> None:
    """Draw a run's report again, from its output file alone.

    Example:
      flamrad report processed/simulated-pyrometer.nc --figures figures
    """
    if output and output.suffix.lower() not in (".html", ".htm"):
        raise typer.BadParameter(
            "end the page's name in .html. For other formats, use --figures.", param_hint="-o"
        )
    if kind and not figures:
        raise typer.BadParameter(
            "it is the format of the figures, so give --figures DIR too.", param_hint="--format"
        )

    from flamrad.dataset.opening_outputs import open_output
    from flamrad.formats.atomic import write_atomically
    from flamrad.formats.output_kinds import REPORT
    from flamrad.present.report.document import render_page

    ds = open_output(file)
    page = output or file.with_suffix(".html")
    write_atomically(page, render_page(ds).encode(), REPORT)
    typer.echo(f"Wrote {page}")
    if figures:
        _write_figures(ds, figures, file.stem, kind or Format.pdf)
