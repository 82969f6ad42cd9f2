"""The command line: one module per command, each with a function of the command's name."""

import atexit
import ctypes
import gc
import importlib
import os
import sys
from collections.abc import Sequence

import typer

from flamrad.cli.terminal import spell_out_what_cannot_be_encoded
from flamrad.cli.usage import PlainCommand, help_text
from flamrad.errors import FlamradError
from flamrad.units.definitions import keep_between_runs
from flamrad.version import __version__

COMMANDS = (
    *("open", "reduce", "check", "init", "example", "plan", "report", "export"),
    *("fit", "verify", "diff", "predict", "tabulate", "cloud", "schema"),
)


def _version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"flamrad {__version__}")
        raise typer.Exit


def _options(
    version: bool = typer.Option(False, "--version", callback=_version, help="Print the version."),
) -> None:
    """Reduce flame and furnace radiation measurements to intensity, emittance and K.

    For a command's options and an example: flamrad COMMAND --help
    """


def build_app(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_options)
    for name in commands:
        function = getattr(importlib.import_module(f"flamrad.cli.{name}"), name)
        text = help_text(function)
        app.command(name, cls=PlainCommand, help=text, short_help=text.partition("\n")[0])(function)
    return app


def _keep_freed_memory() -> None:
    """glibc would hand each batch of draws back to the system, and mapping the next costs 5 % of a run."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        trim_threshold, mmap_threshold = -1, -3  # their numbers in malloc.h
        mallopt(trim_threshold, 2**27)
        mallopt(mmap_threshold, 2**25)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit status: 0 done, 1 a run failed or differs, 2 wrong usage."""
    # The arrays are small, so BLAS threads only compete with worker processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(500_000)  # loading the libraries makes many objects and little garbage
    atexit.register(gc.freeze)  # and searching those for garbage at the exit takes a tenth of a second
    _keep_freed_memory()
    keep_between_runs()
    spell_out_what_cannot_be_encoded()
    first = (sys.argv[1:] if arguments is None else arguments)[:1]
    try:
        build_app([name for name in first if name in COMMANDS] or COMMANDS)(arguments, prog_name="flamrad")
    except FlamradError as error:
        typer.echo(f"error: {error}", err=True)
        sys.exit(1)
    except UnicodeEncodeError as error:
        name = f"{error.object[:200]}: cannot be written in {error.encoding}, this system's encoding"
        typer.echo(f"error: {name}. Set PYTHONUTF8=1, or use plain letters in names.", err=True)
        sys.exit(1)
