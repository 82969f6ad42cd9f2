"""The page writes what a person would write, and leaves the rest of each file as it was."""

import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flamrad.page.editing import toml_document as toml
from flamrad.page.editing.accepted import accepted, as_text, as_value
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.history import ConflictError, History
from flamrad.page.editing.pasting import paste
from flamrad.page.editing.purposes import assign
from flamrad.page.editing.spots import RUN, Spot
from flamrad.page.screens.form_fields import joined_value
from flamrad.page.screens.key_forms import KeyForm
from flamrad.run.draft.offers import example_of
from flamrad.run.keys.calibration import Drum, WavelengthStandard
from flamrad.run.keys.data_files import ScanFormat
from flamrad.run.keys.run_file import Material, Particles, Setup, Thermocouple
from flamrad.run.keys.table_cells import parts_of
from flamrad.units import kinds
from flamrad.units.values import parse_value

HEADED = """# one
format = 1
name = "day"  # two

[setup]  # three
path_length = "20 cm"  # four
# five

[materials.coal]
density = "1300 kg/m^3"

[[measurement]]  # six
name = "a"
scans = [
  { file = "a.csv", gain = 2 },  # seven
  "b.csv",
]

[[measurement]]
name = "b"
traverse = "t.csv"
"""
DOTTED = """# one
format = 1
name = "day"  # two
setup.path_length = "20 cm"  # four
thermocouple = { type = "R" }  # three
setup.symmetric = true  # five
materials.coal.density = "1300 kg/m^3"
[[measurement]]  # six
name = "a"
scans = [{ file = "a.csv", gain = 2 }, "b.csv"]  # seven
particles.material = "coal"
[[measurement]]
name = "b"
traverse = "t.csv"
"""
PATHS = [
    ("description",),
    *(("setup", key) for key in ("path_length", "symmetric", "mean")),
    ("thermocouple", "type"),
    ("thermocouple", "shape"),
    ("scan_format", "units", "signal"),
    ("materials", "coal", "density"),
    ("materials", "fly ash.2", "density"),
    ("measurement", 0, "scans", 0, "gain"),
    ("measurement", 0, "scans", 1, "start"),
    ("measurement", 0, "particles", "loading"),
    ("measurement", 1, "traverse", "units", "position"),
    ("measurement_table", "cells", "T 1", "exclude"),
]
VALUES = st.one_of(st.none(), st.booleans(), st.integers(0, 9), st.text('ab "\\#=±[', min_size=1))


@given(st.sampled_from([HEADED, DOTTED]), st.lists(st.tuples(st.sampled_from(PATHS), VALUES), max_size=5))
def test_any_edits_give_their_values_and_keep_every_comment_in_order(text, edits):
    comments = [word for line in text.splitlines() for word in line.split("# ")[1:]]
    for path, value in edits:
        text = toml.without_key(text, path) if value is None else toml.with_key(text, path, value)
    keys = tomllib.loads(text)
    assert {path: toml.at(keys, path) for path, _ in edits} == dict(edits)
    assert [block["name"] for block in keys["measurement"]] == ["a", "b"]
    places = [text.index(f" {word}\n") for word in comments]
    assert places == sorted(places)


def test_a_changed_value_changes_one_line():
    assert toml.with_key(HEADED, ("setup", "path_length"), "21 cm") == HEADED.replace("20 cm", "21 cm")


def test_a_block_goes_without_the_comment_on_the_next():
    text = HEADED.replace('[[measurement]]\nname = "b"', '# after lunch\n[[measurement]]\nname = "b"')
    start, end = text.index("[[measurement]]"), text.index("# after lunch")
    assert toml.without_key(text, ("measurement", 0)) == text[:start] + text[end:]


TABLES = {
    Setup: Spot(RUN, ("setup",)),
    Thermocouple: Spot(RUN, ("thermocouple",)),
    Particles: Spot(RUN, ("particles",)),
    Material: Spot(RUN, ("materials", "coal")),
    ScanFormat: Spot(RUN, ("scan_format",)),
    Drum: Spot("calibration.toml", ("drum",)),
    WavelengthStandard: Spot("calibration.toml", ("wavelength",)),
}


@pytest.mark.parametrize("model", TABLES)
def test_each_keys_example_comes_back_from_its_field(model):
    for key in model.model_fields:
        if (example := example_of(model, key)) is not None and not isinstance(example, dict):
            back = as_value(TABLES[model].below(key), as_text(example))
            assert back == example or " to ".join(map(str, back)) == example, key


def test_every_key_of_the_rig_has_a_field(tmp_path):
    (tmp_path / RUN).write_text(HEADED + 'pyrometer = "900 K"\nparticles.material = "coal"\n')
    sections = KeyForm(Editor(tmp_path / RUN), [], []).rig()
    shown = {field.spot for section in sections for field in section.fields + section.more}
    for model in (Setup, Thermocouple, Particles, Material):
        plain = {TABLES[model].below(key) for key in model.model_fields if accepted(model, key).is_plain}
        assert plain <= shown


@pytest.mark.parametrize(
    ("parts", "value", "u"),
    [
        (("20", "", "cm"), 0.2, None),
        (("20", "0.1", "cm"), 0.2, 0.001),
        (("20", "2 %", "cm"), 0.2, 0.004),
        (("20", "1 mm", "cm"), 0.2, 0.001),
        (("200 mm", "1", "cm"), 0.2, 0.001),
        (("20 ± 0.1 mm", "", "cm"), 0.02, 0.0001),
    ],
)
def test_a_number_its_uncertainty_and_its_unit_mean_what_they_show(parts, value, u):
    for text in (joined := joined_value(*parts), joined_value(*parts_of(joined))):
        assert parse_value(text, kinds.LENGTH) == pytest.approx((value, u))


LOGBOOK = (
    '# Monday\r\nname;pyrometer (K);# by;gas_only;notes\r\na ;900;AB;;"two\r\nlines"\r\n\r\nb;950,5;CD;a;\r\n'
)


@pytest.fixture
def editor(tmp_path):
    (tmp_path / "log.csv").write_bytes(LOGBOOK.encode())
    (tmp_path / RUN).write_text('format = 1\nmeasurement_table = "log.csv"\n')
    return Editor(tmp_path / RUN)


def logbook(editor):
    return editor.files.changed[editor.folder / "log.csv"].decode("utf-8-sig")


def test_a_changed_cell_changes_one_line_and_a_formula_stays_text(editor):
    editor.put(Spot(1, ("description",)), "=1+1")
    assert logbook(editor) == LOGBOOK.replace("CD;a;", "CD;a;'=1+1")


def test_a_new_name_is_followed_by_the_rows_that_name_it(editor):
    editor.put(Spot(0, ("name",)), "clean")
    assert logbook(editor).endswith("b;950,5;CD;clean;\r\n")


def test_a_paste_goes_by_its_column_names_with_their_units(editor):
    said = paste(editor.log, "Name\tPyrometer (degC)\tOperator\nb\t700\tEF\nc\t710\tEF\n", 0, ["name"])
    assert logbook(editor).endswith("b;700 degC;CD;a;\r\nc;710 degC;;;\r\n") and "Operator" in said


def test_a_paste_without_names_starts_at_its_cell_and_adds_rows(editor):
    paste(editor.log, "1\n2\n", 1, ["pyrometer"])
    assert [row.cells["pyrometer"] for row in editor.log.rows] == ["900", "1", "2"]


def test_a_file_from_a_word_processor_on_windows_is_edited_as_it_is_read(tmp_path):
    (tmp_path / RUN).write_bytes('name = “day”\r\ncalibration = "..\\cal\\new.toml"\r\n'.encode())
    (editor := Editor(tmp_path / RUN)).put(Spot(RUN, ("name",)), "night")
    assert editor.files.changed[tmp_path / RUN] == b'name = "night"\r\ncalibration = "../cal/new.toml"\r\n'


def test_a_scan_is_moved_from_one_block_to_another(tmp_path):
    (tmp_path / RUN).write_text(HEADED)
    assign(editor := Editor(tmp_path / RUN), tmp_path / "a.csv", "scan", "b")
    assert [block["scans"] for block in editor.files.keys()["measurement"]] == [["b.csv"], ["a.csv"]]


def test_undo_leaves_an_edit_that_was_made_since(tmp_path):
    (file := tmp_path / RUN).write_bytes(b"one")
    (history := History()).save({file: b"one"}, {file: b"two"})
    history.undo()
    assert file.read_bytes() == b"one"
    history.redo()
    file.write_bytes(b"three")
    with pytest.raises(ConflictError):
        history.undo()
    assert file.read_bytes() == b"three"
