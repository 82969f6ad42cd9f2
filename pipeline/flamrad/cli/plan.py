"""`flamrad plan`: what a run would give, before it is measured."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from flamrad.cli.reduce import Assignments, overrides_of
from flamrad.cli.terminal import progress_bar
from flamrad.errors import InputError


def _run_of(file: Path) -> tuple[Path, dict[str, Any]]:
    """The run file that a result was made from, and the overrides that it was made with."""
    from flamrad.archive.compare.reducing_again import changed_inputs, find_run
    from flamrad.dataset.opening_outputs import open_output

    ds, remedy = open_output(file), "Name the run file itself."
    if "pooled_runs" in ds.attrs:
        raise InputError("is a pool of runs. Name one of them, or its run file.", file)
    try:
        run_file = find_run(ds, file, None)
    except InputError:
        raise InputError(f"its run file is not where it was. {remedy}", file) from None
    for path, fault in changed_inputs(ds, run_file).items():
        raise InputError(f"{path} {fault} since this result was made. {remedy}", file)
    return run_file, json.loads(ds.attrs["overrides"])


def plan(
    run: Annotated[
        Path, typer.Argument(metavar="RUN", help="A run file, its folder, or the .nc of a finished run.")
    ],
    k: Annotated[
        list[str] | None,
        typer.Option("--k", metavar="K", help="A guess of K in 1/m, such as 2e5 or coal=2e5."),
    ] = None,
    noise: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="The scatter of one reading or scan of a flame. By default 1%."),
    ] = None,
    temperature: Annotated[
        str | None,
        typer.Option(metavar="VALUE", help='The mean to expect of flames that have none, such as "1500 K".'),
    ] = None,
    target: Annotated[
        str | None, typer.Option(metavar="SHARE", help="The ± of K that is wanted, such as 5%.")
    ] = None,
    assignments: Assignments = None,
) -> None:
    """Say what ± a planned run would give K, and what would help most.

    The run file needs no readings, and may name files that do not exist yet. A finished run gives its own K
    and noise. Every value that is assumed is printed, and nothing is written.

    Example:
      flamrad plan next/run.toml --k 2e5 --target 5%
    """
    from flamrad.planning import plan_run, plan_text

    overrides = overrides_of(assignments)
    if run.suffix.lower() == ".nc":
        run, recorded = _run_of(run)
        overrides = recorded | overrides
    with progress_bar() as progress:
        forecast = plan_run(
            run,
            k=k or (),
            noise=noise or "",
            temperature=temperature or "",
            target=target or "",
            overrides=overrides,
            progress=progress,
        )
    print(plan_text(forecast))
