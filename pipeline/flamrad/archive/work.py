"""The work on one run, which is the same in this process, in another, and on a cluster."""

import json
import os
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flamrad.defaults import DRAWS, SEED
from flamrad.errors import FlamradError
from flamrad.software import software_versions

if TYPE_CHECKING:
    import xarray as xr

_ONE_AT_A_TIME = threading.Lock()  # a dask worker may have threads, and netCDF and matplotlib allow none


@dataclass(frozen=True)
class Settings:
    draws: int = DRAWS
    seed: int = SEED
    overrides: dict[str, Any] = field(default_factory=dict)
    report: bool = True
    software: dict[str, str] = field(default_factory=software_versions)

    @property
    def fingerprint(self) -> str:
        """All that the results depend on, other than the input files."""
        return json.dumps([self.draws, self.seed, self.overrides, self.software], default=str)


@dataclass(frozen=True)
class Job:
    run_file: Path
    name: str  # as the run file gives it; empty if that cannot be told
    origin: str  # the run file's path from the output folder
    settings: Settings


@dataclass(frozen=True)
class Product:
    files: dict[str, bytes]  # by suffix
    inputs: dict[str, str]  # SHA-256 by path from the run file
    printout: str
    entry: dict[str, Any]  # for the summary and the index


Result = Product | str  # or what went wrong
Progress = Callable[[str, int, int], None]  # what is being done, how much is done, and the total


def _produce(job: Job, progress: Progress | None) -> Product:
    from flamrad.pipeline import reduce_run
    from flamrad.run.data.loading import read_run

    run = read_run(job.run_file, job.settings.overrides)
    if run.name != job.name:
        raise FlamradError(f"{job.run_file}: its name was changed during the reduction. Run again.")
    ds = reduce_run(run, job.settings.draws, job.settings.seed, progress=progress)
    return product_of(job, ds, run.digests, progress)


def product_of(
    job: Job, ds: "xr.Dataset", inputs: dict[str, str], progress: Progress | None = None
) -> Product:
    """The files of a reduction that is done."""
    from flamrad.dataset.tables import totals_table
    from flamrad.formats.csv_out import csv_bytes
    from flamrad.formats.netcdf import netcdf_bytes
    from flamrad.present.printout import results_text
    from flamrad.present.report.entry import index_entry

    # A folder's name may be in no encoding that netCDF can hold.
    ds.attrs["run_folder"] = os.fsencode(Path(job.origin).parent.as_posix()).decode(errors="replace")
    files = {".nc": netcdf_bytes(ds), ".csv": csv_bytes(totals_table(ds))}
    if job.settings.report:
        from flamrad.present.report.document import render_page

        if progress:
            progress("report", 0, 1)
        files[".html"] = render_page(ds).encode()
    return Product(files, inputs, results_text(ds), index_entry(ds))


def work(job: Job, progress: Progress | None = None) -> Result:
    """Nothing that goes wrong with one run may stop the others."""
    asked, here = job.settings.software, software_versions()
    if unlike := [name for name in asked | here if asked.get(name) != here.get(name)]:
        versions = ", ".join(f"{n} {here.get(n, 'none')} for {asked.get(n, 'none')}" for n in unlike)
        return f"{job.run_file}: a worker has other software ({versions}). Install the same and restart it."
    try:
        with _ONE_AT_A_TIME:
            return _produce(job, progress)
    except FlamradError as error:
        return str(error)
    except MemoryError:
        return f"{job.run_file}: the memory ran out. Lower --jobs, or the run file's spectral_points."
    except Exception as error:
        return (
            f"{job.run_file}: flamrad itself failed on this run ({type(error).__name__}: {error}). "
            "Please report it, with the run's files."
        )
