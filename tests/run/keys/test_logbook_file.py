"""A laboratory's own logbook, read where it lies through the run file's measurement_table."""

import openpyxl
import pytest

import flamrad
from flamrad.errors import InputError

BOOK = [
    ["Furnace 2", None, None, None, None, None, None],
    ["Date", "Test no", "Operator", "Pyro (K)", "Gas T (K)", "Dust (g/m3)", "Temperature"],
    ["2024-03-30", "T1", "AB", 700, 1300, 9, 19],
    ["2024-03-31", "warm-up", "AB", None, None, None, 20],
    ["2024-03-31", "T1", "AB", 850, 1500, None, 21],
    ["2024-03-31", "T2", "CD", 990, 1500, 2.5, 22],
]
RIG = """format = 1
name = "day"
setup.path_length = "20 cm"
materials.coal.density = "1250 kg/m^3"
[measurement_table]
file = "../book.xlsx"
"""
MAPPED = """columns = { name = "Test no", pyrometer = "Pyro", temperature = "Gas T (K)", loading = "Dust" }
ignore = ["Temperature"]
skip = ["warm-up"]
where = { Date = "2024-03-31" }
cells.T2 = { material = "coal", gas_only = "T1" }
"""


@pytest.fixture
def reduced(tmp_path):
    book = openpyxl.Workbook()
    for row in BOOK:
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    (tmp_path / "day").mkdir()

    def reduce(keys):
        (tmp_path / "day/run.toml").write_text(RIG + keys, "utf-8")
        return flamrad.reduce(tmp_path / "day", draws=0)

    return reduce


def test_a_workbook_of_many_days_gives_one_days_results(reduced):
    ds = reduced(MAPPED)
    assert ds.emittance_total.values == pytest.approx([(850 / 1500) ** 4, (990 / 1500) ** 4])
    assert ds.absorption_thickness.values[1] == pytest.approx(2.5e-3 / 1250 * 0.2)


def test_the_run_files_cell_goes_before_the_tables_and_a_file_may_lie_in_the_runs_folder(reduced, tmp_path):
    (tmp_path / "day/log.csv").write_text("time (s),temperature (K)\n0,900\n1,900\n2,900\n3,900\n")
    ds = reduced(MAPPED + 'cells.T1 = { pyrometer = "log.csv", exclude = "a leak" }')
    assert ds.emittance_total.values[0] == pytest.approx((900 / 1500) ** 4)
    assert list(ds.excluded.values) == ["a leak", ""]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (', loading = "Dust"', "", r'"Dust" is not a known column\. In the .* ignore = \["Dust"\]'),
        ("loading =", "laoding =", 'reads "Dust" as "laoding", which is no key. Did you mean "loading"'),
        ("03-31", "04-01", 'no row has "2024-04-01" under "Date"'),
        ("{ Date", "{ Day", "no such column"),
        ("cells.T2", "cells.T9", 'has no row "T9"'),
        ("gas_only", "gas_olny", 'Did you mean "gas_only"'),
    ],
)
def test_a_mapping_that_fits_nothing_is_refused(reduced, old, new, message):
    with pytest.raises(InputError, match=message) as refusal:
        reduced(MAPPED.replace(old, new))
    assert "Operator" not in str(refusal.value)
