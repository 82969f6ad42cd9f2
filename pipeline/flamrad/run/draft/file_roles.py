"""Decide what each file is for, and where each thing that is unknown will be asked."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from flamrad.errors import InputError
from flamrad.run.draft.earlier import Earlier, Keys, table_blocks
from flamrad.run.draft.grouping import Group, folded, group, stem
from flamrad.run.draft.items import Holds, Item
from flamrad.run.draft.standard_scans import find_darks, find_standards
from flamrad.run.draft.survey import CALIBRATION, Survey
from flamrad.run.keys.logbook_file import LogbookFile
from flamrad.run.keys.marks import PLACEHOLDER
from flamrad.run.keys.toml_text import read_toml
from flamrad.run.keys.validation import walk

STANDARDS = (Holds.BLACKBODY, Holds.LAMP, Holds.FILM)


@dataclass
class FileRoles:
    found: Survey
    earlier: Earlier
    logbook: str = ""
    blocks: list[Keys] | None = None  # the rows of the user's own logbook, if there is one
    groups: list[Group] = field(default_factory=list)
    calibration: str | None = None
    calibrates: bool = False  # the calibration is drafted too
    inherited: Keys = field(default_factory=dict)  # what the calibration gives every scan
    reasons: dict[str, str] = field(default_factory=dict)  # why a scan is taken for a standard or a dark

    def dark_of(self, item: Item) -> Item | None:
        """The dark that is named after this scan."""
        darks = self.found.of(Holds.DARK)
        own = [dark for dark in darks if folded(stem(dark.label)) == folded(stem(item.label))]
        return own[0] if len(own) == 1 else None

    def common_darks(self) -> list[Item]:
        owned = [self.dark_of(item) for item in self.found.of(Holds.SCAN, *STANDARDS)]
        return [dark for dark in self.found.of(Holds.DARK) if dark not in owned]

    def zeroing(self, scans: list[Item]) -> Keys:
        """The dark or the zero of those scans that have no dark of their own."""
        if all(map(self.dark_of, scans)):
            return {}
        darks = self.common_darks()
        return (
            {"dark": darks[0].label if len(darks) == 1 else PLACEHOLDER} if darks else {"zero": PLACEHOLDER}
        )


def common_needs(items: list[Item]) -> Keys | None:
    """None if the files are laid out in several ways."""
    return (items[0].needs if items else {}) if all(i.needs == items[0].needs for i in items) else None


def lacking(needs: Keys, stated: Keys) -> Keys:
    """What a file needs beyond what is stated. Stated columns replace the guessed ones, with their units."""
    rest = {key: value for key, value in needs.items() if key not in stated or key == "units"}
    overruled = "columns" in needs and "columns" in stated
    roles = (
        [] if overruled else [role for role in needs.get("units", {}) if role not in stated.get("units", {})]
    )
    rest["units"] = dict.fromkeys(roles, PLACEHOLDER)
    return {key: value for key, value in rest.items() if value}


def _free_name(folder: Path) -> str:
    taken = {file.name.casefold() for file in folder.iterdir()}
    names = ("logbook.csv", *(f"logbook-{number}.csv" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


def _take_logbook(plan: FileRoles) -> None:
    """The user's own logbook says which files are measurements, and so outranks their names."""
    found = plan.found
    books = sorted(found.of(Holds.LOGBOOK), key=lambda book: (book.label.count("/"), "log" not in book.label))
    plan.logbook, plan.blocks = books[0].label, []
    for book in books[1:]:
        found.leave_out(book, f"a second logbook. The run uses {plan.logbook}.")
    with suppress(InputError):  # `check` will name the fault
        spec = LogbookFile.model_validate({"file": plan.logbook}, context={"folder": found.folder})
        plan.blocks = table_blocks(spec, found.folder)


def _choose_calibration(plan: FileRoles) -> None:
    found, old = plan.found, plan.earlier.run.get("calibration")
    if found.calibrations:
        plan.calibration = found.calibrations[0] if len(found.calibrations) == 1 else PLACEHOLDER
    else:
        plan.reasons |= find_standards(found, only_if_named=bool(old or found.nearby))
        plan.calibrates = bool(found.of(Holds.BLACKBODY, Holds.LAMP))
        plan.calibration = CALIBRATION if plan.calibrates else old or PLACEHOLDER
    if not plan.calibrates and plan.calibration != PLACEHOLDER:
        with suppress(InputError):
            stated = read_toml(found.folder / plan.calibration).get("scan_format")
            plan.inherited = stated if isinstance(stated, dict) else {}


def make_plan(found: Survey, earlier: Earlier) -> FileRoles:
    plan = FileRoles(found, earlier, _free_name(found.folder))
    if found.of(Holds.LOGBOOK):
        _take_logbook(plan)
    named = {leaf for at, leaf in walk(plan.blocks or []) if at[-1] == "file" and "scans" in at}
    measured = [item for item in found.items if item.label in named]
    found.items = [item for item in found.items if item not in measured]
    plan.reasons = find_darks(found)
    _choose_calibration(plan)
    found.items += [replace(item, kind=Holds.SCAN) for item in measured]
    if not (plan.calibrates or named or found.of(Holds.SCAN)):
        plan.calibration = None
    if plan.blocks is None:
        plan.groups = group(found.items) or [Group("flame")]
    return plan
