"""`flamrad reduce`: the main job."""

from collections import Counter
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flamrad.cli.terminal import complain, progress_bar
from flamrad.defaults import DRAWS, MOST_DRAWS, SEED
from flamrad.errors import FlamradError, InputError, Problems

if TYPE_CHECKING:
    from flamrad.archive.folder import OutputFolder
    from flamrad.archive.runner import JobOutcome

Runs = Annotated[
    list[Path], typer.Argument(metavar="RUN...", help="Run files, or folders to search for run.toml.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a key for a what-if, as in setup.mean=arithmetic."
    ),
]


def overrides_of(assignments: list[str] | None) -> dict[str, Any]:
    from flamrad.run.keys.overrides import parse_overrides

    try:
        return parse_overrides(assignments or ())
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def _show(outcome: "JobOutcome", folder: "OutputFolder", in_full: bool) -> None:
    from flamrad.archive.runner import DONE
    from flamrad.dataset.departures import assignments

    record = outcome.record
    if record is None:
        complain(outcome.error)
    elif in_full:
        first, *others = record.outputs
        files = f"{folder.file(record.name, first)}, with its {' and '.join(others)}"
        changes = ["", "Since the earlier result:", *(f"  {text}" for text in outcome.changes), ""]
        ending = f"Wrote {files}" if outcome.status == DONE else f"Unchanged, so skipped: {files}"
        print(record.printout, *changes * bool(outcome.changes), ending, sep="\n", flush=True)
    elif outcome.status == DONE:
        what_if = f" What-if: {assignments(record.overrides)}." if record.overrides else ""
        changes = [f"  {' '.join(outcome.changes)}"] if outcome.changes else []
        print(record.printout.partition("\n")[0] + what_if, *changes, sep="\n", flush=True)


def _refusal(names: list[str], output: Path) -> str:
    listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
    return (
        f"{output} holds plain results of {listed}, and a what-if made with --set would replace them. They "
        "were left as they are. Give -o another folder, or replace them with --force."
    )


def _tally(counts: Counter[str], total: int) -> str:
    text = (
        f"{total} runs: {counts['done']} reduced, {counts['unchanged']} unchanged, {counts['failed']} failed"
    )
    text += f", {counts['refused']} left as they were." if counts["refused"] else "."
    doubts = [f"{counts[verdict]} to {verdict}" for verdict in ("repeat", "check") if counts[verdict]]
    return f"{text} By their warnings, {' and '.join(doubts)}." if doubts else text


def reduce(
    runs: Runs,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="The folder for the results.")
    ] = Path("processed"),
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no HTML page.")] = False,
    force: Annotated[
        bool,
        typer.Option(
            "--force",
            help="Reduce unchanged runs too. Let a what-if, or another run of that name, replace a result.",
        ),
    ] = False,
    draws: Annotated[
        int,
        typer.Option(metavar="N", min=0, max=MOST_DRAWS, help="Monte Carlo draws; 0 for no uncertainties."),
    ] = DRAWS,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, max=2**31 - 1, help="The seed of those draws.")
    ] = SEED,
    assignments: Assignments = None,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, help="How many runs to reduce at a time.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Send the runs to this dask scheduler.")
    ] = None,
) -> None:
    """Reduce runs to intensity, emittance and K.

    Each run gives NAME.nc, NAME.csv and the report, NAME.html. A run that has not changed is skipped.

    Examples:
      flamrad reduce raw -o processed
      flamrad reduce raw/pyrometer -o trial --set thermocouple.emissivity=0.3
    """
    from flamrad.archive.finding import find_runs
    from flamrad.archive.folder import OutputFolder
    from flamrad.archive.overview import Overview
    from flamrad.archive.runner import FAILED, FEW, REFUSED, reduce_runs
    from flamrad.archive.work import Settings

    if draws == 1:
        raise typer.BadParameter("one draw has no spread. Give 0, or 2 or more.", param_hint="--draws")
    if scheduler and jobs > 1:
        raise typer.BadParameter("the cluster's workers do the jobs, so leave it out.", param_hint="--jobs")
    settings = Settings(draws, seed, overrides_of(assignments), not no_report)
    if output.exists() and not output.is_dir():
        raise InputError("is a file. Give -o a folder.", output)

    unfound, folder, counts = Problems(), OutputFolder(output), Counter[str]()
    run_files, overview = find_runs(runs, unfound), Overview(folder)
    for problem in unfound.found:
        complain(problem)
    total, refused = len(run_files), []
    try:
        with progress_bar() as show:
            show("Reducing", 0, total)
            follow = (lambda step, *count: show(f"Reducing: {step}", *count)) if total == 1 else None
            outcomes = reduce_runs(run_files, folder, settings, force, jobs, scheduler, follow)
            with closing(outcomes):
                for done, outcome in enumerate(outcomes, 1):
                    counts.update([outcome.status, outcome.record.entry["verdict"] if outcome.record else ""])
                    if outcome.status == REFUSED:
                        refused.append(outcome.job.name)
                    else:
                        overview.add(outcome)
                        _show(outcome, folder, total <= FEW)
                        if 1 < total <= FEW:
                            print()
                    show("Reducing", done, total)
    except (KeyboardInterrupt, FlamradError) as stop:
        with suppress(FlamradError):
            overview.write(settings.report)
        if isinstance(stop, FlamradError):
            raise
        typer.echo("Stopped. The finished runs are whole; run the same command to do the rest.", err=True)
        raise typer.Exit(130) from None
    if refused:
        complain(_refusal(refused, output))
    if total > 1:
        typer.echo(_tally(counts, total))
    if len(refused) < total and (written := overview.write(settings.report)):
        typer.echo(f"Overview: {', '.join(str(output / name) for name in written)}")
    if counts[FAILED] or refused or unfound.found:
        raise typer.Exit(1)
