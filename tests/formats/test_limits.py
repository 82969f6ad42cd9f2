"""Small files that stand for enormous ones."""

import pytest

from enormous_files import RUN_FILES, WORKBOOKS
from flamrad import InputError
from flamrad.formats.tables import read_table
from flamrad.run.keys.toml_text import read_toml
from flamrad.stages import read_run

SLOW = {"a cell at the end of each row", "a row at the end of the world"}  # they are counted up to the limit


@pytest.mark.parametrize("name", WORKBOOKS)
def test_a_workbook_is_refused_against_a_stated_limit(tmp_path, monkeypatch, name):
    if name in SLOW:
        monkeypatch.setattr("flamrad.formats.tables.workbooks.size_limits.MOST_CELLS", 100_000)
    (path := tmp_path / "book").write_bytes(WORKBOOKS[name]())
    assert path.stat().st_size < 100_000
    with pytest.raises(InputError, match=r"over the limit of \d|XML entities"):
        read_table(path)


@pytest.mark.parametrize("name", RUN_FILES)
def test_a_run_file_is_refused_against_a_stated_limit(tmp_path, name):
    (path := tmp_path / "run.toml").write_text(RUN_FILES[name](), "utf-8")
    with pytest.raises(InputError, match=r"(over|under) the limit of \d"):
        read_run(path)


def test_dots_and_brackets_in_text_and_comments_are_not_counted(tmp_path):
    marks = ".a" * 99 + "[" * 99
    (path := tmp_path / "run.toml").write_text(f"a = \"\\\"{marks}\" # {marks}\nb = '''\n{marks}'''\n")
    assert read_toml(path) == {"a": '"' + marks, "b": marks}


def test_a_reading_beyond_its_limit_is_refused_with_its_line(tmp_path):
    (tmp_path / "t.csv").write_text("x (m),T (K)\n0,900\n3e20,950\n")
    (path := tmp_path / "run.toml").write_text(
        'format = 1\nname = "a"\nthermocouple.corrected = true\n'
        '[[measurement]]\nname = "a"\ntraverse = "t.csv"'
    )
    with pytest.raises(InputError, match=r"line 3: this position is over the limit of 1e\+06 m"):
        read_run(path)
