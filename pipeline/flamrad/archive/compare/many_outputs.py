"""Verify or compare many outputs, in several processes if asked."""

from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from flamrad.archive.compare.gist import gist
from flamrad.archive.compare.listing import brief, comparison_lines, section
from flamrad.archive.compare.reductions import compare
from flamrad.archive.compare.verifying import Verification, verify_output
from flamrad.archive.finding import files_under
from flamrad.archive.pooling.members import open_reduction
from flamrad.archive.processes import KILLED, in_processes
from flamrad.errors import FlamradError

SAME, DIFFERENT, ALONE, UNREADABLE = "same", "different", "alone", "unreadable"


def _failure(file: Path, error: Exception) -> str:
    if isinstance(error, FlamradError):
        return str(error)
    return f"{file}: flamrad itself failed on this file ({type(error).__name__}: {error}). Please report it."


def _verify(job: tuple[Path, bool], moved: Path | None, whole: bool) -> Verification | None:
    """Nothing that goes wrong with one file may stop the others."""
    file, named = job
    try:
        stored = open_reduction(file, named)
        return None if stored is None else verify_output(file, stored, moved, whole)
    except Exception as error:
        return Verification(file, error=_failure(file, error))


def _lost(job: tuple[Path, bool]) -> Verification:
    return Verification(job[0], error=KILLED.format(job[0]))


def outcome_line(result: Verification) -> str:
    if result.error and not result.faults:
        reason = result.error.partition("\n")[0].removeprefix(f"{result.file}: ")
        return f"{result.file}: not verified: {reason}"
    outcome = "verified" if result.verified else f"not verified: {result.reasons}"
    return " ".join([f"{result.file}: {outcome}.", *result.remarks])


def _add_members(pool: Verification, members: list[Verification], whole: bool) -> None:
    """A pool stands only if each of its runs does."""
    failed = [member for member in members if not member.verified]
    shown = members if whole else failed
    count = f"{len(members) - len(failed)} of {len(members)} verified against their raw files."
    pool.details += section("Runs", [count, *map(outcome_line, shown)], whole)
    inherited = {title: why for run in failed for title, why in run.corrections.items()}
    unsaid = [f"{title}. {why}" for title, why in inherited.items() if title not in pool.corrections]
    pool.details += section("Corrections to its runs", unsaid, wrap=True)
    pool.corrections |= inherited
    if faulty := [member.file.name for member in failed if not member.only_corrected]:
        pool.faults.append(f"it rests on runs that are not verified ({brief(faulty)})")


def verify_outputs(
    files: dict[Path, bool], moved: Path | None, whole: bool, processes: int
) -> Generator[Verification | None, None, None]:
    """As they finish, with the pools last. `files` tells whether the user named each.

    A file in a folder that is no reduction gives None.
    """
    work = partial(_verify, moved=moved, whole=whole)
    known: dict[Path, Verification | None] = {}
    pools = []
    with closing(in_processes(work, files.items(), processes, _lost)) as results:
        for (file, _), result in results:
            known[file.resolve()] = result
            if result and result.members:
                pools.append(result)
            else:
                yield result
    rest = {file: True for pool in pools for file in pool.members if known.get(file.resolve()) is None}
    with closing(in_processes(work, rest.items(), processes, _lost)) as results:
        known |= {file.resolve(): result for (file, _), result in results}
    for pool in pools:
        _add_members(pool, [member for file in pool.members if (member := known[file.resolve()])], whole)
        yield pool


@dataclass(frozen=True)
class Difference:
    state: str
    text: str


def _diff(name: Path, folders: tuple[Path, Path], whole: bool) -> Difference | None:
    try:
        a, b = (open_reduction(top / name, False) if (top / name).is_file() else None for top in folders)
        if a is None or b is None:
            return None if a is b else Difference(ALONE, f"only in {'B' if a is None else 'A'}.")
        found = compare(a, b)
        if not found.differs:
            return Difference(
                SAME, "the same, though made by different methods." if found.methods else "the same."
            )
        details = [*comparison_lines(a, b, found, whole), ""] if whole else []
        return Difference(
            DIFFERENT, "\n".join([" ".join(["differs.", *gist(a, b, found, one_line=True)]), *details])
        )
    except Exception as error:
        return Difference(UNREADABLE, _failure(name, error))


def output_names(folders: Iterable[Path]) -> list[Path]:
    """Each .nc file's path from its folder, once."""
    return sorted({file.relative_to(folder) for folder in folders for file in files_under(folder, "*.nc")})


def diff_folders(
    names: list[Path], folders: tuple[Path, Path], whole: bool, processes: int
) -> Generator[tuple[Path, Difference | None], None, None]:
    """As they finish. A name that is a reduction in neither folder gives None."""
    work = partial(_diff, folders=folders, whole=whole)
    return in_processes(work, names, processes, lambda name: Difference(UNREADABLE, KILLED.format(name)))
