import datetime as dt
import io
import sys
import zipfile

import openpyxl
import pytest

from flamrad.errors import InputError
from flamrad.formats.tables import TRAVERSE_ROLES, read_records

SCAN = [["time (s)", "signal (mV)"], [0, 1.234], [1, 987]]


def workbook(adjust=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if adjust:
            adjust(sheet)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_stored_numbers_are_never_ambiguous(read, decimal):
    content = workbook(Scan=[["Title"], [], *SCAN])
    assert read(content, decimal=decimal) == (
        {"time": [0, 1], "signal": [1.234, 987]},
        {"time": "s", "signal": "mV"},
        "",
    )


def test_a_page_of_remarks_is_passed_over_but_two_tables_need_sheet(read):
    assert read(workbook(About=[["Exported today"]], Empty=[], Scan=SCAN))[0]["time"] == [0, 1]
    content = workbook(First=SCAN, Second=[["time", "signal"], [5, 6], [7, 8]])
    with pytest.raises(InputError, match=r'"First", "Second".*sheet ='):
        read(content)
    assert read(content, sheet="second")[0] == read(content, sheet=2)[0] == {"time": [5, 7], "signal": [6, 8]}
    with pytest.raises(InputError, match='Did you mean "Second"'):
        read(content, sheet="Secnod")


@pytest.mark.parametrize(
    "times",
    [
        [dt.time(23, 59, 59), dt.time(0, 0, 0, 500_000)],
        [dt.datetime(2024, 3, 5, 23, 59, 58, 500_000), dt.datetime(2024, 3, 6)],
        [dt.timedelta(seconds=59), dt.timedelta(seconds=60.5)],
    ],
)
def test_times_become_elapsed_seconds(read, times):
    assert read(workbook(Log=[["time", "signal"], *([time, 1] for time in times)]))[0]["time"] == [0, 1.5]


def test_a_cell_formatted_as_percent_reads_as_it_is_shown(read):
    def as_percent(sheet):
        sheet["B2"].number_format = sheet["B3"].number_format = "0.0%"

    values, units, _ = read(
        workbook(as_percent, Gas=[["z", "co2 (%)"], [0, 0.07], [1, 0.125]]), TRAVERSE_ROLES
    )
    assert (values["co2"], units["co2"]) == ([7, 12.5], "%")


def test_a_formula_without_a_result_is_not_an_empty_cell(read):
    with pytest.raises(InputError, match=r"row 4.*no stored result"):
        read(workbook(Scan=[*SCAN, [2, "=B3*2"], [3, 4]]))


def test_a_value_merged_down_holds_for_each_row(saved):
    content = workbook(
        lambda sheet: sheet.merge_cells("B2:B3"), Runs=[["name", "material"], ["a", "coal"], ["b"], ["c"]]
    )
    assert [record.cells.get("material") for record in read_records(saved(content))] == ["coal", "coal", None]


def test_a_name_merged_over_the_row_of_units_is_not_a_unit(read, saved):
    rows = [["name", "position", "co2"], [None, "cm"], ["a", 1, 0.1], ["b", 2, 0.2]]
    content = workbook(lambda sheet: [sheet.merge_cells(cells) for cells in ("A1:A2", "C1:C2")], Runs=rows)
    assert read(content, TRAVERSE_ROLES)[1] == {"position": "cm", "co2": None}
    assert [record.units for record in read_records(saved(content))] == [{"position": "cm"}] * 2


def test_a_workbook_cut_short_is_refused(read):
    with pytest.raises(InputError, match="damaged, cut short"):
        read(workbook(Scan=SCAN)[:-100])


def test_a_workbook_that_unpacks_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr("flamrad.formats.tables.workbooks.size_limits.MAX_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to over the limit"):
        read(workbook(Scan=SCAN))


def test_another_zip_file_is_named_as_such(read):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", "")
    with pytest.raises(InputError, match="OpenDocument"):
        read(data.getvalue())


def test_a_missing_library_gives_its_install_command(read, monkeypatch):
    content = workbook(Scan=SCAN)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"pip install.*formats"):
        read(content)
