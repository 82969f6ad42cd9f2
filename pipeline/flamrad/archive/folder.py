"""The output folder, and its record of what each run's files were made from."""

import hashlib
import json
import os
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from filelock import FileLock

from flamrad.archive.finding import name_of
from flamrad.archive.work import Job, Product
from flamrad.errors import InputError
from flamrad.formats.atomic import replace_together, writing
from flamrad.formats.identity import file_digest
from flamrad.formats.output_kinds import (
    BOOKKEEPING,
    DAMAGED_OR_REDUCTION,
    REDUCTION,
    REPORT,
    RUN_TABLE,
    OutputKind,
)

if TYPE_CHECKING:
    import xarray as xr

OUTPUTS = {".nc": REDUCTION, ".csv": RUN_TABLE, ".html": REPORT}


def name_key(name: str) -> str:
    """The same for names that some file system takes for one."""
    return hashlib.sha256(unicodedata.normalize("NFC", name).casefold().encode(errors="replace")).hexdigest()[
        :32
    ]


@dataclass(frozen=True)
class CachedResult:
    """Only a cache: a run whose record is lost or unreadable is reduced again."""

    name: str
    origin: str
    fingerprint: str
    inputs: dict[str, str]
    outputs: dict[str, str]  # SHA-256 by suffix
    printout: str
    entry: dict[str, Any]

    @property
    def overrides(self) -> dict[str, Any]:
        return dict(json.loads(self.fingerprint)[2])


def _read_record(path: Path) -> CachedResult | None:
    try:
        return CachedResult(**json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


class PlainResultError(Exception):
    """A what-if would replace a result that was made without overrides."""


class OutputFolder:
    def __init__(self, path: Path) -> None:
        self.path, self.state = path, path / ".flamrad"
        self._input_digest = lru_cache(256)(file_digest)  # many runs share a calibration

    def file(self, name: str, suffix: str) -> Path:
        return self.path / f"{name}{suffix}"

    def locate(self, origin: str) -> Path:
        return Path(os.path.normpath(self.path.resolve() / origin))

    def _record_path(self, name: str) -> Path:
        return self.state / f"run-{name_key(name)}.json"

    def record(self, name: str) -> CachedResult | None:
        return _read_record(self._record_path(name))

    def records(self) -> Iterator[CachedResult]:
        """Of every run that has outputs here."""
        for record in map(_read_record, self.state.glob("run-*.json")):
            if record and self.file(record.name, ".nc").exists():
                yield record

    def current(self, job: Job, with_report: bool) -> CachedResult | None:
        """The run's record, if reducing it again would give the very files that are here."""
        record = self.record(job.name)
        wanted = job.name, job.origin, job.settings.fingerprint
        if not record or (record.name, record.origin, record.fingerprint) != wanted:
            return None
        if with_report and ".html" not in record.outputs:
            return None
        folder = job.run_file.parent.resolve()
        with suppress(OSError):
            inputs = {
                path: self._input_digest(Path(os.path.normpath(folder / path))) for path in record.inputs
            }
            outputs = {suffix: file_digest(self.file(job.name, suffix)) for suffix in record.outputs}
            if (inputs, outputs) == (record.inputs, record.outputs):
                return record
        return None

    def earlier(self, name: str) -> "xr.Dataset | None":
        """The result that is here under this name, if it can be read."""
        if not self.file(name, ".nc").is_file():
            return None
        from flamrad.dataset.opening_outputs import open_output

        try:
            return open_output(self.file(name, ".nc"))
        except InputError:
            return None

    def holds_plain_result(self, job: Job) -> bool:
        """That the job, a what-if, would replace. The file is asked, since its record may be deleted."""
        earlier = self.earlier(job.name) if job.settings.overrides else None
        return earlier is not None and not json.loads(earlier.attrs["overrides"])

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Held only while writing, so that several reductions can share the folder."""
        with writing(self.path):
            self.state.mkdir(parents=True, exist_ok=True)
            held = FileLock(self.state / "lock").acquire()
        with held:
            yield

    def replace(self, contents: Mapping[Path, tuple[bytes | None, OutputKind]]) -> None:
        """Call it with the lock held."""
        replace_together(contents, self.state / "scratch")

    def _check_whose(self, job: Job, product: Product) -> None:
        """Refuse to replace another run's result, or a plain one by a what-if."""
        if not any(self.file(job.name, suffix).exists() for suffix in OUTPUTS):
            return
        record = self.record(job.name)
        if self.holds_plain_result(job):  # written by another command in the meantime
            raise PlainResultError
        if record and record.origin != job.origin and record.inputs != product.inputs:
            other = self.locate(record.origin)
            if name_key(name_of(other, {})) == name_key(job.name):
                raise InputError(
                    f'{self.path} holds the results of another run named "{job.name}", {other}. Give each '
                    "run its own name, or replace those results with --force.",
                    job.run_file,
                    "name",
                )

    def publish(self, job: Job, product: Product, force: bool) -> CachedResult:
        """Replace the run's outputs together. A report that is not drawn again is removed as stale."""
        digests = {suffix: hashlib.sha256(content).hexdigest() for suffix, content in product.files.items()}
        made_from = job.origin, job.settings.fingerprint, product.inputs
        record = CachedResult(job.name, *made_from, digests, product.printout, product.entry)
        kinds = OUTPUTS | ({".nc": DAMAGED_OR_REDUCTION} if self._record_path(job.name).exists() else {})
        contents = {
            self.file(job.name, suffix): (product.files.get(suffix), kind) for suffix, kind in kinds.items()
        }
        contents[self._record_path(job.name)] = json.dumps(vars(record)).encode(), BOOKKEEPING
        with self.locked(), writing(self.path):
            if not force:
                self._check_whose(job, product)
            self.replace(contents)
        return record
