"""`flamrad open`: the page."""

from pathlib import Path
from typing import Annotated

import typer

from flamrad.errors import InputError, import_extra


def open(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="The folder of a run's files, or of many runs.")
    ] = Path(),
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port to listen on; 0 for a free one.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Work on a folder's runs in the browser.

    The page takes a day's files to their report. Only this computer can reach it, and only with the key in
    the address that is printed.

    Example:
      flamrad open raw/monday
    """
    if not folder.is_dir():
        raise InputError("is not a folder. Name the folder that holds your files.", folder)
    for library in ("flask", "waitress", "tomlkit", "plotly"):
        import_extra(library, "page", "The page")
    from flamrad.page.server import serve

    def announce(address: str) -> None:
        typer.echo(f"The page for {folder.resolve()} is at\n{address}\nLeave this running. Ctrl-C stops it.")

    serve(folder, port, not no_browser, announce)
