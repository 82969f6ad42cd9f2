"""One field of a form: what it is called, what it takes, and what stands beside it."""

import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from flamrad.errors import InputError, Problems
from flamrad.formats.identity import relative_path
from flamrad.page.editing.accepted import Accepted, accepted_at, as_text, as_value, declaration
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.key_files import is_mark
from flamrad.page.editing.spots import RUN, Spot
from flamrad.page.screens.leads import Lead
from flamrad.page.screens.phrases import key_title, plain_words, unit_text, units_of
from flamrad.run.draft.offers import default_of, example_of
from flamrad.run.keys import table_cells
from flamrad.run.keys.descriptions import key_descriptions
from flamrad.run.keys.validation import validate
from flamrad.uncertainty.typical import typical_of

_descriptions = cache(key_descriptions)
_SHORT = 12  # letters of a typical uncertainty that fit in its field


@dataclass
class FormField:
    spot: Spot
    title: str
    widget: str  # "quantity", "choice", "switch" or "text"
    value: str
    u: str = ""
    unit: str = ""
    units: list[str] = field(default_factory=list)
    options: list[str] = field(default_factory=list)
    help: str = ""
    default: str = ""
    inherited: str = ""  # what a more general table gives it, which goes before the default
    example: str = ""
    typical: str = ""  # the ± that is taken if none is given
    stated: bool = False
    required: bool = False
    leads: list[Lead] = field(default_factory=list)

    @property
    def kinds(self) -> set[str]:
        return {lead.kind for lead in self.leads}


def joined_value(value: str, u: str = "", unit: str = "") -> str:
    """The three parts of a quantity as a run file writes them. A unit typed with the number holds."""
    value, u = value.strip(), u.strip().removeprefix("±").strip()
    if re.fullmatch(r"[-+−]?\d*,\d+", value):  # left for the reader to refuse, with its unit
        return " ".join(filter(None, (value, u and f"± {u}", unit)))
    if not value or not u:
        return table_cells.with_unit(value, unit)
    bare = not re.search(r"[^\d.eE+-]", u) and table_cells.parts_of(value)[2] == ""
    return (
        table_cells.with_unit(f"{value} ± {u}", unit)
        if bare
        else f"{table_cells.with_unit(value, unit)} ± {u}"
    )


def _widget(takes: Accepted) -> str:
    if takes.types - {type(None)} == {bool}:
        return "switch"
    if takes.kinds and not takes.types & {list, tuple}:
        return "quantity"
    return (
        "choice"
        if (takes.choices or takes.is_file) and not takes.kinds and dict not in takes.types
        else "text"
    )


def _hint(value: object, takes: Accepted) -> str:
    is_pair = isinstance(value, list) and tuple in takes.types and list not in takes.types
    return unit_text(" to ".join(map(str, value)) if is_pair and isinstance(value, list) else as_text(value))


def inherited(editor: Editor, key: str, tables: list[Spot]) -> str:
    """What the last of these tables to state the key gives it, in words."""
    for table in reversed(tables):
        if (text := editor.text(table.below(key))) and not is_mark(text):
            return f"{unit_text(text)}, as under {'Rig' if table.home == RUN else 'Calibration'}"
    return ""


def form_field(editor: Editor, spot: Spot, leads: list[Lead], files: list[Path]) -> FormField:
    """`files` are those to choose from."""
    takes, text, declared = accepted_at(spot), editor.text(spot), declaration(spot)
    names = [step for step in spot.path if isinstance(step, str)]
    key = declared[1] if declared else spot.key
    own = FormField(
        spot,
        key_title(key, "".join(names[-2:-1])),
        _widget(takes),
        "" if is_mark(text) else text,
        stated=bool(text),
    )
    own.leads = [
        lead
        for lead in leads
        if lead.spot and lead.spot.home == spot.home and lead.spot.path[: len(spot.path)] == spot.path
    ]
    if tuple in takes.types and list not in takes.types:
        own.value = own.value.replace("; ", " to ")
    if list in takes.types and tuple in takes.types and "FILL IN" in text:
        own.value = ""
    home = editor.files.path(spot.home).parent if isinstance(spot.home, str) else editor.folder
    wanted = [file for file in files if (file.suffix == ".toml") == (key == "calibration") and takes.is_file]
    own.options = list(dict.fromkeys([*takes.choices, *(relative_path(file, home) for file in wanted)]))
    own.options += [own.value] * bool(own.widget == "choice" and own.value and own.value not in own.options)
    example = None
    if spot.home == RUN and names[0] == "scan_format":
        own.inherited = inherited(
            editor, key, [Spot(home, ("scan_format",)) for home in editor.calibrations[:1]]
        )
    if declared:
        own.help = re.sub(
            r"(?<=[a-z])_(?=[a-z])", " ", " ".join(_descriptions(declared[0]).get(key, "").split())
        )
        own.default, own.required = (
            _hint(default_of(*declared), takes),
            declared[0].model_fields[key].is_required(),
        )
        example = example_of(*declared)
        own.example = _hint(example, takes) if own.widget in ("quantity", "text") and not own.default else ""
    if own.widget == "quantity":
        own.value, own.u, unit = table_cells.parts_of(own.value)
        usual = table_cells.parts_of(as_text(default_of(*declared) or example))[2] if declared else ""
        own.units = units_of(takes.kinds, usual, unit)
        own.unit = unit or (usual if not own.value or "" not in own.units else "")
        if (
            own.value
            and not unit
            and "" not in own.units
            and table_cells.parts_of(f"{own.value} m")[2] == "m"
        ):
            own.units, own.unit = ["", *own.units], ""  # no unit is stated, and none is made up
        typical = (
            None if names[0] == "drum" else typical_of(".".join(["calibration"] * (spot.home != RUN) + names))
        )
        own.typical = typical.words if typical and len(typical.words) <= _SHORT else ""
    return own


def typed_problems(editor: Editor, spot: Spot, text: str) -> list[str]:
    """What is wrong with a value by itself, before it is saved."""
    problems, found = Problems(), list[str]()
    if isinstance(spot.home, int):
        with problems.gather():
            text = table_cells.with_unit(text, editor.log.unit(editor.log.rows[spot.home], spot.key))
            if spot.key == table_cells.AMOUNT and text:
                spot = Spot(spot.home, (table_cells.amount_key(text),))
    if problems.found or not text or not (declared := declaration(spot)) or dict in accepted_at(spot).types:
        return [plain_words(problem.message) for problem in problems.found]
    (model, key), paths = declared, editor.paths_in(spot, text)
    if paths and (isinstance(spot.home, int) or paths[0].is_file()) and all(path.is_file() for path in paths):
        return []
    home = editor.files.path(spot.home).parent if isinstance(spot.home, str) else editor.folder
    try:
        validate(
            model,
            {key: as_value(spot, text)},
            home,
            lambda at, said: found.extend([said] * (at[:1] == (key,))),
        )
    except InputError as error:
        found.append(str(error))
    return [*map(plain_words, dict.fromkeys(found))]
