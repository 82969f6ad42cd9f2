"""`flamrad diff`: what differs between two reductions, or two folders of them."""

from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from flamrad.cli.terminal import progress_bar
from flamrad.errors import InputError

Whole = Annotated[bool, typer.Option("--all", help="List every variable and measurement that differs.")]
Jobs = Annotated[int, typer.Option(metavar="N", min=1, help="How many outputs to work on at a time.")]


def _files_differ(a: Path, b: Path, whole: bool) -> bool:
    from flamrad.archive.compare.listing import comparison_lines
    from flamrad.archive.compare.reductions import compare
    from flamrad.dataset.opening_outputs import open_output

    first, second = open_output(a), open_output(b)
    found = compare(first, second)
    lines = [f"A: {a}", f"B: {b}", *comparison_lines(first, second, found, whole)]
    if not found.results_differ:
        lines += ["", f"The {'results' if found.differs else 'settings, inputs and results'} are the same."]
    typer.echo("\n".join(lines))
    return found.differs


def _folders_differ(a: Path, b: Path, whole: bool, jobs: int) -> bool:
    from flamrad.archive.compare.many_outputs import (
        ALONE,
        DIFFERENT,
        SAME,
        UNREADABLE,
        diff_folders,
        output_names,
    )

    names, counts = output_names((a, b)), Counter[str]()
    typer.echo(f"A: {a}\nB: {b}\n")
    with closing(diff_folders(names, (a, b), whole, jobs)) as differences, progress_bar() as show:
        show("Comparing", 0, len(names))
        for done, (name, difference) in enumerate(differences, 1):
            if difference:
                print(f"{name}: {difference.text}", flush=True)
                counts[difference.state] += 1
            show("Comparing", done, len(names))
    if not counts:
        raise InputError(f"neither {a} nor {b} holds an output of flamrad reduce or fit. Name their folders.")
    rare = {ALONE: "in one folder only", UNREADABLE: "unreadable"}
    parts = [f"{counts[SAME]} the same", f"{counts[DIFFERENT]} different"]
    parts += [f"{counts[state]} {words}" for state, words in rare.items() if counts[state]]
    typer.echo(f"\n{counts.total()} output{'s' * (counts.total() > 1)}: {', '.join(parts)}.")
    return counts[SAME] < counts.total()


def diff(
    a: Annotated[Path, typer.Argument(metavar="A", help="An output of reduce or fit, or a folder of them.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="Another. In folders, files are matched by name.")],
    whole: Whole = False,
    jobs: Jobs = 1,
) -> None:
    """Show which settings, inputs, methods and results differ.

    The exit status is 1 if the settings, inputs or results do.

    Examples:
      flamrad diff processed/simulated-pyrometer.nc trial/simulated-pyrometer.nc
      flamrad diff processed trial
    """
    for path in (a, b):
        if not path.exists():
            raise InputError("does not exist. Name a .nc file or a folder of them.", path)
    if a.is_dir() and b.is_dir():
        differ = _folders_differ(a, b, whole, jobs)
    else:
        differ = _files_differ(a / b.name if a.is_dir() else a, b / a.name if b.is_dir() else b, whole)
    raise typer.Exit(int(differ))
