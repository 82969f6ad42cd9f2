"""What was wrong with the data files."""

from collections.abc import Iterator

import xarray as xr

from flamrad.checks.file_defects import defect_outcomes
from flamrad.checks.outcomes import Outcomes, check, failed, passed, remark
from flamrad.dataset.flags import Flag
from flamrad.dataset.severity import NOTE
from flamrad.run.data.columns import Note
from flamrad.run.data.model import Run
from flamrad.run.data.scans import Trace


def _notes(run: Run) -> Iterator[tuple[str, tuple[Note, ...]]]:
    for instrument in run.instruments:
        for trace in instrument.traces:
            yield "", trace.notes
    for sight in run.sights:
        for data in filter(None, (*sight.scans, sight.spectrum, sight.reading, sight.traverse, sight.air)):
            if data is not sight.reading or data.notes:
                yield sight.name, data.notes


@check("record_conditions")
def readable_files(ds: xr.Dataset, run: Run) -> Outcomes:
    """The data files can be read in only one way, and their settings agree."""
    for subject, notes in _notes(run):
        yield passed(subject)
        for flag, text in notes:
            yield (remark if flag.value.severity == NOTE else failed)(subject, flag, text)


@check("correct_fouling")
def sound_readings(ds: xr.Dataset, run: Run) -> Outcomes:
    """No gap, clipping, step or misprint in the scans, spectra and standards moves a result."""
    return defect_outcomes(ds, run)


@check("record_conditions")
def distinct_scans(ds: xr.Dataset, run: Run) -> Outcomes:
    """No scan is named twice."""
    first_use: dict[str, tuple[str, Trace]] = {
        scan.fingerprint: ("", scan) for instrument in run.instruments for scan in instrument.standards
    }
    for sight in run.sights:
        for trace in filter(None, (*sight.scans, sight.spectrum)):
            if trace.fingerprint not in first_use:
                first_use[trace.fingerprint] = sight.name, trace
                yield passed(sight.name)
                continue
            owner, twin = first_use[trace.fingerprint]
            text = f"{trace.label} holds the same readings as {twin.label} of {owner or 'the calibration'}."
            for subject in filter(None, (sight.name, owner)):
                yield failed(subject, Flag.DUPLICATE_SCAN, text)
