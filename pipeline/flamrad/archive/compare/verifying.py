"""Whether one output still follows from its inputs, and what to tell the user."""

import json
from dataclasses import dataclass, field
from pathlib import Path

import xarray as xr

from flamrad.archive.compare import listing
from flamrad.archive.compare.explaining import explain
from flamrad.archive.compare.reducing_again import (
    changed_inputs,
    changed_table,
    find_run,
    member_files,
    repeat_run,
)
from flamrad.archive.compare.reductions import compare, input_digests
from flamrad.archive.pooling.fitting import fit_pool
from flamrad.archive.pooling.members import is_pool, is_table, read_members
from flamrad.dataset.departures import inputs_in_memory, overrides_text, own_steps
from flamrad.dataset.schema import VARIABLES
from flamrad.dataset.verdict import verdict
from flamrad.errors import FlamradError


@dataclass
class Verification:
    """Plain text, so that it can come back from another process."""

    file: Path
    details: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # clauses that follow "Not verified:"
    corrections: dict[str, str] = field(default_factory=dict)  # why, by title, of those that moved a value
    remarks: list[str] = field(default_factory=list)  # sentences
    error: str = ""  # what kept it from being worked out again
    members: list[Path] = field(default_factory=list)  # of a pool

    @property
    def verified(self) -> bool:
        return not (self.faults or self.corrections or self.error)

    @property
    def only_corrected(self) -> bool:
        return bool(self.corrections) and not (self.faults or self.error)

    @property
    def reasons(self) -> str:
        clauses = list(self.faults)
        if self.corrections:
            subject = "a correction has" if len(self.corrections) == 1 else "corrections have"
            clauses.append(f"{subject} moved its values ({'; '.join(self.corrections)})")
        return "; ".join(clauses or ["it could not be worked out again"])


def _why_not_repeatable(ds: xr.Dataset) -> list[str]:
    reasons = []
    if steps := own_steps(ds.attrs):
        reasons.append(f"it was made with a step of the user's own ({', '.join(steps)})")
    if names := inputs_in_memory(ds.attrs):
        reasons.append(f"it was made from data in memory, which were never files ({listing.brief(names)})")
    return [f"flamrad cannot repeat it, because {' and '.join(reasons)}"] if reasons else []


def _note_inputs(result: Verification, stored: xr.Dataset, changed: dict[Path, str], whole: bool) -> None:
    count = len(input_digests(stored))
    many = f"{len(changed) or 'none'} of its {count} inputs changed"
    one = f"its one input has {'' if changed else 'not '}changed"
    result.details += [
        f"{result.file}: {many if count > 1 else one}.",
        *listing.section("Inputs", [f"{path}: {fault}" for path, fault in changed.items()], whole),
    ]
    if changed:
        result.faults.append(listing.brief([f"{path} {fault}" for path, fault in changed.items()]))


def _judge(result: Verification, stored: xr.Dataset, new: xr.Dataset, whole: bool) -> None:
    """Compare the results. The inputs have been looked at, and `result` has a fault if one has changed."""
    found, inputs_changed = compare(stored, new), bool(result.faults)
    # Other software may have more settings.
    settings = {key: pair for key, pair in found.settings.items() if not (found.software and None in pair)}
    result.details += listing.section("Settings", listing.pair_lines(settings), whole)
    result.details += listing.origin_lines(found)
    if not found.other_release:
        differ = found.results_differ
        result.details += listing.result_lines(found, ("stored", "new"), whole)
        if settings and not inputs_changed:
            result.faults.append("its recorded settings are not those of its files")
        if differ and not inputs_changed:
            names = [change.name for change in found.results] or list(found.only)
            result.faults.append(f"working it out again gives other results ({listing.brief(names)})")
    else:
        why = explain(stored, new, found)
        differ = bool(why.moved or why.corrected or why.unexplained)
        result.details += listing.moved_lines(found, why, ("stored", "new"), whole)
        if not inputs_changed:  # which would explain any move
            result.details += listing.correction_lines(why)
            result.corrections |= {correction.title: correction.why for correction in why.corrected}
            if why.unexplained:
                result.faults.append(f"the change in {listing.brief(why.unexplained)} is unexplained")
        result.details += listing.newer_lines(stored, new, found, why, whole)
        if verdict(stored) != verdict(new):
            result.remarks.append(
                f'Today its verdict would be "{verdict(new)}", and not "{verdict(stored)}".'
            )
    if inputs_changed:
        result.remarks.insert(
            0, f"The inputs as they are now give {'other' if differ else 'the same'} results."
        )
    # Other software may have more columns in its table.
    if not (found.software or found.methods or is_pool(stored)) and (
        table := changed_table(stored, result.file)
    ):
        result.details += listing.section("Table", [f"{table}: no longer agrees with the dataset"])
        result.faults.append(f"{table} no longer agrees with it")


def _verify_run(result: Verification, stored: xr.Dataset, moved: Path | None, whole: bool) -> None:
    if reasons := _why_not_repeatable(stored):
        result.faults += reasons
        result.remarks.append("Run the script that made it, and compare the two with flamrad diff.")
        return
    run_file = find_run(stored, result.file, moved)
    _note_inputs(result, stored, changed_inputs(stored, run_file), whole)
    _judge(result, stored, repeat_run(stored, run_file), whole)
    if overrides := overrides_text(stored.attrs):
        result.remarks.append(f"It is a what-if, made with {overrides}.")


def _verify_pool(result: Verification, stored: xr.Dataset, whole: bool) -> None:
    """Against its runs' outputs. Those are verified apart, since other pools may share them."""
    files, changed = member_files(stored, result.file), changed_inputs(stored, result.file)
    result.members = [file for file in files if file.is_file() and not is_table(file)]  # a table is raw
    try:
        new = fit_pool(read_members(files, spectra=False), result.file)
    except FlamradError:
        _note_inputs(result, stored, changed, whole)
        raise
    if changed and _is_same_pool(stored, new):
        names = listing.brief([path.name for path in changed])
        result.remarks.append(f"Since it was fitted, a second reduction has rewritten {names} to no effect.")
        changed = {}
    _note_inputs(result, stored, changed, whole)
    _judge(result, stored, new, whole)
    if changed:
        result.remarks.append("Run flamrad fit again to bring it up to date.")


def _is_same_pool(stored: xr.Dataset, new: xr.Dataset) -> bool:
    """The bytes of a run's output differ at each reduction, so its raw files and its values are compared."""
    raw = [json.loads(ds.attrs.get("pooled_inputs", new.attrs["pooled_inputs"])) for ds in (stored, new)]
    found = compare(stored, new)
    if found.other_release:
        why = explain(stored, new, found)
        return raw[0] == raw[1] and not why.unexplained
    return raw[0] == raw[1] and not found.results_differ


def verify_output(file: Path, stored: xr.Dataset, moved: Path | None, whole: bool) -> Verification:
    """`moved` is where the runs are now, if not where the output says. `whole` lists every difference."""
    result = Verification(file)
    if added := [str(name) for name in stored.variables if name not in VARIABLES]:
        stored = stored.drop_vars(added)
        result.remarks.append(
            f"Variables that flamrad does not know were not checked: {listing.brief(added)}."
        )
    try:
        if is_pool(stored):
            _verify_pool(result, stored, whole)
        else:
            _verify_run(result, stored, moved, whole)
    except FlamradError as error:
        result.error = str(error)
    return result
