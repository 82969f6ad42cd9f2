"""`flamrad init`: draft a run file and a logbook from the files in a folder."""

from pathlib import Path
from typing import Annotated

import typer

_MOST_LISTED = 8


def _say(heading: str, lines: list[str]) -> None:
    if len(lines) > _MOST_LISTED + 1:
        lines = [
            *lines[: _MOST_LISTED - 1],
            f"… and {len(lines) - _MOST_LISTED} more, as the files show …",
            lines[-1],
        ]
    for line in [heading, *(f"  {line}" for line in lines)] if lines else ():
        typer.echo("".join(letter if letter.isprintable() else "?" for letter in line))


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of one run's files.")],
    like: Annotated[
        Path | None,
        typer.Option(metavar="OLD-RUN", help="Take the rig from this earlier run: its folder or run file."),
    ] = None,
) -> None:
    """Draft a run file and a logbook from a folder's files.

    What the files cannot tell is marked FILL IN, and each guess is marked GUESS. No file is replaced.

    Examples:
        flamrad init raw/monday
        flamrad init raw/tuesday --like raw/monday
    """
    from flamrad.run.draft.drafting import draft, write_new
    from flamrad.run.draft.logbook import list_separator
    from flamrad.run.keys.marks import PLACEHOLDER

    drafted = draft(folder, like, list_separator())
    write_new(drafted.files)
    found = ", ".join(f"{kind} ({count})" for kind, count in drafted.found.items())
    typer.echo(f"Found: {found or 'no data files'}.")
    _say("Guessed, for you to confirm:", drafted.guesses)
    _say("Not used:", [f"{label}: {reason}" for label, reason in drafted.unused.items()])
    if drafted.own_logbook:
        typer.echo(f"The measurements are those of your logbook, {drafted.own_logbook}.")
    for path, marks in drafted.marks.items():
        typer.echo(f"Wrote {path}, with {marks or 'no'} mark{'s' * (marks != 1)}.")
    first = f"Type over each {PLACEHOLDER}. Then" if any(drafted.marks.values()) else "Now"
    typer.echo(f'{first} run: flamrad check "{folder}"')
