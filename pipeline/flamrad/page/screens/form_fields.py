"""One field of a form: what it is called, what it takes, and what stands beside it."""

import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from flamrad.errors import InputError, Problems
from flamrad.formats.identity import relative_path
from flamrad.page.editing.accepted import Accepted, accepted, accepted_at, as_text, as_value, declaration
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.key_files import is_mark
from flamrad.page.editing.spots import RUN, Spot
from flamrad.page.screens.leads import Lead
from flamrad.page.screens.phrases import key_title, plain_words, unit_text, units_of
from flamrad.run.draft.offers import default_of, example_of
from flamrad.run.keys import table_cells
from flamrad.run.keys.data_files import Section
from flamrad.run.keys.descriptions import key_descriptions
from flamrad.run.keys.marks import PLACEHOLDER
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
    return unit_text(as_text(value).replace("; ", " to " if takes.is_pair else "; "))


def inherited(editor: Editor, key: str, tables: list[Spot]) -> str:
    """What the last of these tables to state the key gives it, in words."""
    for table in reversed(tables):
        if (text := editor.text(table.below(key))) and not is_mark(text):
            return f"{unit_text(text)}, as under {'Rig' if table.home == RUN else 'Calibration'}"
    return ""


def _describe(own: FormField, model: type[Section], key: str) -> None:
    takes = accepted(model, key)
    own.help = plain_words(" ".join(_descriptions(model).get(key, "").split()))
    own.default, own.required = _hint(default_of(model, key), takes), model.model_fields[key].is_required()
    if own.widget in ("quantity", "text") and not own.default:
        own.example = _hint(example_of(model, key), takes)


def _split_quantity(own: FormField, takes: Accepted) -> None:
    """An empty field starts with the unit of its example. A number with no unit is not given one."""
    declared = declaration(own.spot)
    usual = (
        table_cells.parts_of(as_text(default_of(*declared) or example_of(*declared)))[2] if declared else ""
    )
    is_bare = table_cells.with_unit(own.value, "m") != own.value
    own.value, own.u, unit = table_cells.parts_of(own.value)
    own.unit = "" if is_bare else unit or usual
    own.units = list(dict.fromkeys([*units_of(takes.kinds, usual, unit), own.unit]))
    names = [step for step in own.spot.path if isinstance(step, str)]
    typical = typical_of(".".join(["calibration"] * (own.spot.home != RUN) + names))
    if typical and len(typical.words) <= _SHORT and names[0] != "drum":  # whose start is no scan's
        own.typical = typical.words


def _files_for(editor: Editor, spot: Spot, files: list[Path]) -> list[str]:
    home = editor.files.path(spot.home).parent if isinstance(spot.home, str) else editor.folder
    wants_keys = spot.key.startswith("calibration")
    return [relative_path(file, home) for file in files if (file.suffix == ".toml") == wants_keys]


def options_for(editor: Editor, spot: Spot, files: list[Path]) -> list[str]:
    takes = accepted_at(spot)
    return list(dict.fromkeys([*takes.choices, *(_files_for(editor, spot, files) if takes.is_file else ())]))


def form_field(editor: Editor, spot: Spot, leads: list[Lead], files: list[Path]) -> FormField:
    """`files` are those to choose from."""
    takes, text, declared = accepted_at(spot), editor.text(spot), declaration(spot)
    table = next((step for step in reversed(spot.path[:-1]) if isinstance(step, str)), "")
    title = key_title(declared[1] if declared else spot.key, table)
    value = "" if PLACEHOLDER in text else text.replace("; ", " to ") if takes.is_pair else text
    own = FormField(spot, title, _widget(takes), value, stated=bool(text))
    own.leads = [lead for lead in leads if lead.spot and lead.spot.lies_in(spot)]
    own.options = options_for(editor, spot, files)
    if own.widget == "choice" and value and value not in own.options:
        own.options.append(value)
    if spot.home == RUN and table == "scan_format":
        own.inherited = inherited(
            editor, spot.key, [Spot(home, (table,)) for home in editor.calibrations[:1]]
        )
    if declared:
        _describe(own, *declared)
    if own.widget == "quantity":
        _split_quantity(own, takes)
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
