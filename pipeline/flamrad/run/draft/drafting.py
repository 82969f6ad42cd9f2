"""Draft a folder's run file, its logbook and its calibration file, and write them where nothing is."""

import tomllib
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from flamrad.errors import InputError
from flamrad.formats.atomic import writing
from flamrad.run.draft.calibration_text import calibration_lines
from flamrad.run.draft.earlier import Earlier, read_earlier
from flamrad.run.draft.file_roles import FileRoles, make_plan
from flamrad.run.draft.items import Holds
from flamrad.run.draft.logbook import GUESSES, draft_rows, logbook_bytes
from flamrad.run.draft.offers import comment, count_marks
from flamrad.run.draft.run_text import run_lines
from flamrad.run.draft.survey import CALIBRATION, survey
from flamrad.run.keys.validation import walk

RUN_FILE = "run.toml"
_TAKEN = "exists already, and is left as it is. To draft it anew, rename it."


@dataclass(frozen=True)
class Draft:
    files: dict[Path, bytes]
    marks: dict[Path, int]
    found: Counter[str]  # files by kind
    guesses: list[str]
    unused: dict[str, str]  # files, with the reason
    own_logbook: str | None


def _unused(plan: FileRoles, named: set[str]) -> dict[str, str]:
    home = "is not in the logbook" if plan.blocks is not None else "fits no measurement by its name"
    remedies = {
        Holds.AIR: "a transmittance. If it is that of the air path, state air_transmittance.",
        Holds.DARK: "a dark scan, which is not chosen for any scan.",
        **dict.fromkeys(
            (Holds.BLACKBODY, Holds.LAMP, Holds.FILM, Holds.RADIANCE),
            "a standard, to judge by its name, which the calibration does not use.",
        ),
    }
    return {
        item.label: remedies.get(item.kind, f"one of the {item.kind}, which {home}.")
        for item in plan.found.items
        if item.label not in named
    } | plan.found.unplaced


def _guesses(plan: FileRoles, named: set[str]) -> list[str]:
    what = {
        Holds.BLACKBODY: "a blackbody",
        Holds.LAMP: "a lamp",
        Holds.FILM: "polystyrene",
        Holds.DARK: "a dark",
    }
    return [
        f"{item.label} is {what[item.kind]}, from {plan.reasons.get(item.label, 'its name')}."
        for item in plan.found.of(*what)
        if item.label in named
    ]


def draft(
    folder: Path, like: Path | None = None, separator: str = ",", admits: Callable[[Path], bool] = bool
) -> Draft:
    if not folder.is_dir():
        raise InputError("is not a folder. Name the folder that holds the run's files.", folder)
    with writing(folder / RUN_FILE):
        if present := [file for file in folder.iterdir() if file.name.casefold() == RUN_FILE]:
            raise InputError(_TAKEN, present[0])
    earlier = read_earlier(like, folder) if like else Earlier()
    plan = make_plan(survey(folder, admits), earlier)
    rows = draft_rows(plan)
    lines = {CALIBRATION: list(calibration_lines(plan))} if plan.calibrates else {}
    lines[RUN_FILE] = list(run_lines(plan, rows))
    contents = {name: tomllib.loads("\n".join(text)) for name, text in lines.items()}
    named = {str(leaf).removeprefix("./") for _, leaf in walk([contents, rows, plan.blocks])}
    if unused := _unused(plan, named):
        lines[RUN_FILE] += ["", "# Not used:", *(comment(f"- {file}: {why}") for file, why in unused.items())]

    files = {folder / name: "\n".join([*text, ""]).encode(errors="replace") for name, text in lines.items()}
    marks = {folder / name: count_marks(content) for name, content in contents.items()}
    guesses = _guesses(plan, named)
    if any("GUESS from the numbers" in line for text in lines.values() for line in text):
        guesses.append("The scans' columns are told apart by their numbers.")
    if rows:
        files[folder / plan.logbook] = logbook_bytes(rows, separator)
        marks[folder / plan.logbook] = count_marks(rows)
    if any(row[GUESSES] for row in rows):
        guesses.append(f"The last column of {plan.logbook} says what was guessed for each row.")
    found = Counter(str(item.kind) for item in plan.found.items)
    return Draft(files, marks, found, guesses, unused, None if rows else plan.logbook)


def write_new(files: dict[Path, bytes]) -> None:
    """Write all the files or none, and never over one that exists."""
    made = []
    try:
        for path, content in files.items():
            with writing(path):
                try:
                    with path.open("xb") as file:
                        made.append(path)
                        file.write(content)
                except FileExistsError:
                    raise InputError(_TAKEN, path) from None
    except BaseException:
        for path in made:
            with suppress(OSError):
                path.unlink()
        raise
