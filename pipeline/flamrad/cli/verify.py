"""`flamrad verify`: check outputs against their inputs."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flamrad.cli.diff import Jobs, Whole
from flamrad.cli.terminal import complain, progress_bar
from flamrad.errors import InputError

if TYPE_CHECKING:
    from flamrad.archive.compare.verifying import Verification

_REMEDY = "To get the corrected values, reduce the runs again, and then fit their pools again."


def _show_in_full(result: "Verification") -> None:
    from flamrad.present.printout import wrapped

    if result.details:
        typer.echo("\n".join([*result.details, ""]))
    complain(result.error)
    if result.verified:
        outcome = "Verified: working it out again gives the same values."
    else:
        outcome = f"Not verified: {result.reasons}."
    if result.details or not result.error:
        sentences = [outcome, *result.remarks, *[_REMEDY] * bool(result.corrections)]
        typer.echo("\n".join(line for sentence in sentences for line in wrapped(sentence)))


def _show_many(results: Iterable["Verification | None"], total: int, whole: bool) -> list["Verification"]:
    from flamrad.archive.compare.many_outputs import outcome_line

    seen = []
    with progress_bar() as show:
        show("Verifying", 0, total)
        for done, result in enumerate(results, 1):
            if result:
                details = [*result.details[1:], ""] if whole and result.details[1:] else []
                print("\n".join([outcome_line(result), *details]), flush=True)
                result.details = []
                seen.append(result)
            show("Verifying", done, total)
    return seen


def _summary(results: list["Verification"]) -> list[str]:
    from flamrad.archive.compare.listing import section

    verified, corrected = (
        sum(getattr(r, state) for r in results) for state in ("verified", "only_corrected")
    )
    corrections = {title: why for result in results for title, why in result.corrections.items()}
    total = len(results)
    count = f"{total} output{'s' * (total != 1)}: {verified} verified, {total - verified} not verified."
    lines = [
        *section("Corrections", [f"{title}. {why}" for title, why in corrections.items()], wrap=True),
        "",
    ]
    if corrected:
        count += f" In {corrected} of those, only a correction has moved the values."
    return [*lines, count, *[_REMEDY] * bool(corrections)]


def verify(
    file: Annotated[
        list[Path], typer.Argument(metavar="FILE.nc...", help="Outputs of reduce or fit, or folders of them.")
    ],
    run: Annotated[
        Path | None,
        typer.Option(
            "--run", metavar="RUN", help="Where the runs are, if they have moved: a file or folder."
        ),
    ] = None,
    whole: Whole = False,
    jobs: Jobs = 1,
) -> None:
    """Check that outputs still follow from their raw files.

    It checks each input's hash, reduces the run again as it was reduced then, and compares the values. The
    exit status is 1 if an input or a value has changed. Newer uncertainties and warnings are only listed.

    Examples:
      flamrad verify processed/simulated-pyrometer.nc
      flamrad verify processed --jobs 2
    """
    from flamrad.archive.compare.many_outputs import verify_outputs
    from flamrad.archive.finding import find_outputs

    files = find_outputs(file)
    with closing(verify_outputs(files, run, whole, jobs)) as outcomes:
        if len(file) == 1 and not file[0].is_dir():
            results = [result for result in outcomes if result]
            _show_in_full(results[0])
        elif results := _show_many(outcomes, len(files), whole):
            typer.echo("\n".join(_summary(results)))
        else:
            raise InputError("holds no output of flamrad reduce or fit. Name their folder.", file[0])
    raise typer.Exit(0 if all(result.verified for result in results) else 1)
