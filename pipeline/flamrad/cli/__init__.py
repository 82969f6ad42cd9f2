"""The command line: one module per command, each with a function of the command's name."""

import gc
import importlib
import io
import os
import sys

import typer

from flamrad.errors import FlamradError
from flamrad.version import __version__

COMMANDS = (
    *("reduce", "check", "init", "example", "report", "export"),
    *("fit", "verify", "diff", "predict", "cloud", "schema"),
)


def _version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"flamrad {__version__}")
        raise typer.Exit


def _options(
    version: bool = typer.Option(False, "--version", callback=_version, help="Print the version."),
) -> None:
    """Reduce flame and furnace radiation measurements to intensity, emittance and K."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_options)
    for name in COMMANDS:
        app.command(name)(getattr(importlib.import_module(f"flamrad.cli.{name}"), name))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit status: 0 done, 1 a run failed or differs, 2 wrong usage."""
    # The arrays are small, so BLAS threads only compete with worker processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # loading the libraries makes many objects and little garbage
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page has no ε
    try:
        build_app()(arguments, prog_name="flamrad")
    except FlamradError as error:
        typer.echo(f"error: {error}", err=True)
        sys.exit(1)
    except UnicodeEncodeError as error:
        name = f"{error.object[:200]}: cannot be written in {error.encoding}, this system's encoding"
        typer.echo(f"error: {name}. Set PYTHONUTF8=1, or use plain letters in names.", err=True)
        sys.exit(1)
