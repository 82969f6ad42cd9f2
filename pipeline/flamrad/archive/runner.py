"""Decide which runs need reducing, have them reduced, and keep what comes back."""

from collections import defaultdict
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from flamrad.archive.finding import name_of
from flamrad.archive.folder import CachedResult, OutputFolder, PlainResultError, name_key
from flamrad.archive.work import Job, Product, Progress, Result, Settings, work
from flamrad.errors import FlamradError, Problem
from flamrad.formats.atomic import DiskFullError
from flamrad.formats.identity import relative_path

DONE, UNCHANGED, FAILED = "done", "unchanged", "failed"
REFUSED = "refused"  # a what-if that would replace a plain result, which stands as it was
FEW = 5  # runs that are told in full


@dataclass(frozen=True)
class JobOutcome:
    job: Job
    status: str
    record: CachedResult | None = None
    error: str = ""
    changes: tuple[str, ...] = ()  # sentences on how it differs from the result that it replaced


def namesakes(names: dict[Path, str]) -> dict[Path, Problem]:
    """The fault of each run file whose name another has too."""
    groups = defaultdict(list)
    for run_file, name in names.items():
        if name:
            groups[name_key(name)].append(run_file)
    return {
        run_file: Problem(
            f'{group[run_file is group[0]]} is named "{names[run_file]}" too. Give each run its own name.',
            run_file,
            "name",
        )
        for group in groups.values()
        if len(group) > 1
        for run_file in group
    }


def _results(
    jobs: list[Job], processes: int, scheduler: str | None, progress: Progress | None
) -> Generator[tuple[Job, Result], None, None]:
    if scheduler and jobs:
        from flamrad.archive.cluster import on_cluster

        return on_cluster(jobs, scheduler)
    if processes > 1 and len(jobs) > 1:
        from flamrad.archive.processes import KILLED, in_processes

        return in_processes(work, jobs, processes, lambda job: KILLED.format(job.run_file))
    return ((job, work(job, progress)) for job in jobs)


def _changes(folder: OutputFolder, job: Job, product: Product, one_line: bool) -> tuple[str, ...]:
    """Call it before the earlier result is replaced."""
    if record := folder.current(job, with_report=False):  # which spares reading two datasets
        same = record.entry["constants"] == product.entry["constants"] and record.inputs == product.inputs
        if same:
            return ("Nothing has changed, and the results are the same.",)
    if (earlier := folder.earlier(job.name)) is None:
        return ()
    from flamrad.archive.compare.gist import gist
    from flamrad.archive.compare.reductions import compare
    from flamrad.formats.netcdf import dataset_from

    new = dataset_from(product.files[".nc"])
    try:
        return tuple(gist(earlier, new, compare(earlier, new), one_line))
    except (KeyError, ValueError, TypeError, IndexError):  # another program has edited it
        return ("The earlier result was not as flamrad wrote it, so the two could not be compared.",)


def _kept(folder: OutputFolder, job: Job, result: Result, force: bool, one_line: bool) -> JobOutcome:
    if isinstance(result, str):
        return JobOutcome(job, FAILED, error=result)
    try:
        changes = _changes(folder, job, result, one_line)
        return JobOutcome(job, DONE, folder.publish(job, result, force), changes=changes)
    except PlainResultError:
        return JobOutcome(job, REFUSED)
    except DiskFullError:
        raise
    except FlamradError as error:
        return JobOutcome(job, FAILED, error=str(error))


def reduce_runs(
    run_files: Iterable[Path],
    folder: OutputFolder,
    settings: Settings,
    force: bool = False,
    processes: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Generator[JobOutcome, None, None]:
    """An outcome for each run, as it becomes known. Only this process writes.

    `progress` follows each run that is reduced in this process.
    """
    names = {run_file: name_of(run_file, settings.overrides) for run_file in run_files}
    clashes, due = namesakes(names), []
    for run_file, name in names.items():
        job = Job(run_file, name, relative_path(run_file, folder.path), settings)
        if run_file in clashes:
            yield JobOutcome(job, FAILED, error=str(clashes[run_file]))
        elif not force and (record := folder.current(job, settings.report)):
            yield JobOutcome(job, UNCHANGED, record)
        elif not force and folder.holds_plain_result(job):
            yield JobOutcome(job, REFUSED)
        else:
            due.append(job)
    with closing(_results(due, processes, scheduler, progress)) as results:
        for job, result in results:
            yield _kept(folder, job, result, force, one_line=len(names) > FEW)
