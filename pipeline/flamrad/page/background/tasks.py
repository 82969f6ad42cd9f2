"""What the page has done for it. Each task calls what the command of that name calls.

The server imports this module too, so the heavy libraries are imported inside the functions.
"""

import gc
import importlib
import io
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flamrad.archive.finding import name_of
from flamrad.archive.folder import CachedResult, OutputFolder
from flamrad.archive.work import Job, Product, Settings, product_of
from flamrad.errors import InputError
from flamrad.formats.identity import file_digest, relative_path
from flamrad.page.background.reducer import Teller
from flamrad.units.definitions import keep_between_runs, registry

if TYPE_CHECKING:
    import xarray as xr


def warm_up() -> None:
    gc.set_threshold(50_000)
    keep_between_runs()
    for module in ("flamrad.pipeline", "flamrad.page.background.digest", "flamrad.archive.overview"):
        importlib.import_module(module)
    registry()
    gc.freeze()


def _job(run_file: Path, outputs: Path) -> Job:
    return Job(run_file, name_of(run_file, {}), relative_path(run_file, outputs), Settings(report=False))


def _stored(job: Job, folder: OutputFolder) -> "tuple[CachedResult, xr.Dataset] | None":
    """The result that was made from these very files, by whichever version."""
    record = folder.record(job.name)
    if not record or record.origin != job.origin or record.overrides:
        return None
    files = {job.run_file.parent / path: digest for path, digest in record.inputs.items()}
    files[folder.file(job.name, ".nc")] = record.outputs[".nc"]
    if not all(file.is_file() and file_digest(file) == digest for file, digest in files.items()):
        return None
    return (record, ds) if (ds := folder.earlier(job.name)) is not None else None


def _publish(job: Job, folder: OutputFolder, product: Product) -> None:
    from flamrad.archive.overview import Overview
    from flamrad.archive.runner import DONE, JobOutcome

    overview = Overview(folder)
    overview.add(JobOutcome(job, DONE, folder.publish(job, product, force=False)))
    overview.write(index=False)


def reduce(tell: Teller, run_file: Path, outputs: Path, anew: bool) -> None:
    """The verdict is told before the files are written."""
    from flamrad.page.background.digest import digest
    from flamrad.pipeline import reduce_run
    from flamrad.run.data.loading import read_run

    job, folder = _job(run_file, outputs), OutputFolder(outputs)
    if not anew and (stored := _stored(job, folder)):
        tell.result(digest(stored[1]) | {"older": folder.current(job, with_report=False) is None})
        return
    tell.progress("reading the files", 0, 1)
    run = read_run(run_file)
    ds = reduce_run(run, progress=tell.progress)
    tell.result(digest(ds))
    _publish(job, folder, product_of(job, ds, run.digests))


def reduce_many(tell: Teller, run_files: list[Path], outputs: Path) -> None:
    """Its result is the number of runs that could not be reduced."""
    from flamrad.archive.overview import Overview
    from flamrad.archive.runner import FAILED, reduce_runs

    overview, failed = Overview(folder := OutputFolder(outputs)), 0
    try:
        for done, outcome in enumerate(reduce_runs(run_files, folder, Settings(report=False)), 1):
            overview.add(outcome)
            failed += outcome.status == FAILED
            tell.progress(f"{done} of {len(run_files)} runs", done, len(run_files))
    finally:
        overview.write(index=False)
    tell.result(failed)


def what_if(tell: Teller, run_file: Path, overrides: dict[str, Any]) -> None:
    from flamrad.page.background.digest import digest
    from flamrad.pipeline import reduce_run
    from flamrad.run.data.loading import read_run

    tell.result(digest(reduce_run(read_run(run_file, overrides), progress=tell.progress)))


def plan(tell: Teller, run_file: Path, options: dict[str, Any]) -> None:
    from flamrad.planning import passages, plan_run

    tell.result([asdict(own) for own in passages(plan_run(run_file, **options, progress=tell.progress))])


def _result(job: Job, folder: OutputFolder) -> "tuple[CachedResult, xr.Dataset]":
    if stored := _stored(job, folder):
        return stored
    raise InputError("the run has no result for its files as they are. Open its results first.")


def report(tell: Teller, run_file: Path, outputs: Path) -> None:
    """It is drawn when it is first asked for, and kept beside the result."""
    from flamrad.present.report.document import render_page

    job, folder = _job(run_file, outputs), OutputFolder(outputs)
    record, ds = _result(job, folder)
    file = folder.file(job.name, ".html")
    if file.is_file() and file_digest(file) == record.outputs.get(".html"):
        tell.result(file.read_bytes())
        return
    tell.result(page := render_page(ds).encode())
    if folder.current(job, with_report=False):
        files = {suffix: folder.file(job.name, suffix).read_bytes() for suffix in record.outputs}
        _publish(job, folder, Product(files | {".html": page}, record.inputs, record.printout, record.entry))


def export(tell: Teller, run_file: Path, outputs: Path, form: str, edges: str) -> None:
    """A file's name, its content and notes. Several files go in one zip. Nothing is written."""
    import numpy as np

    from flamrad.present.export.band_emittances import parse_edges
    from flamrad.present.export.forms import export_files

    job, folder = _job(run_file, outputs), OutputFolder(outputs)
    ds, file = _result(job, folder)[1], folder.file(job.name, ".nc")
    if form == "netcdf":
        tell.result((file.name, file.read_bytes(), []))
        return
    if form == "deposit":
        from flamrad.archive.deposit import deposit_bytes

        tell.result((f"{job.name}.zip", *deposit_bytes(ds, file)))
        return
    # The folder exists, so each file is given its usual name in it.
    files, notes = export_files(ds, form, outputs, parse_edges(edges) if edges else np.zeros(0), file.name)
    if len(files) == 1:
        [(path, content)] = files.items()
        tell.result((path.name, content, notes))
        return
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in files.items():
            archive.writestr(path.relative_to(outputs).as_posix(), content)
    tell.result((f"{job.name}-{form}.zip", packed.getvalue(), notes))


def example(tell: Teller, folder: Path) -> None:
    from flamrad.simulator.campaign import simulate

    simulate().write(folder)
