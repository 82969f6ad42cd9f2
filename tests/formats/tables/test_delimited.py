import pytest

from flamrad.errors import InputError
from flamrad.formats.tables import TRAVERSE_ROLES, read_table
from flamrad.formats.tables.table import MAX_ROWS

HEAD = "time (s),signal (mV)\n"
ROWS = "0,1.5\n1,-2.5\n2,74\n"
CLEAN = {"time": [0, 1, 2], "signal": [1.5, -2.5, 74]}
BY_NUMBER = {"time": 1, "signal": 2}

SAME = {
    "titles": "Flame 3, lower port\n\nGain,10\nOperator:,lab\n" + HEAD + ROWS,
    "date and time above": "2024-01-05,12:00:00\n" + HEAD + ROWS,
    "marker under the names": HEAD + "[Data]\n" + ROWS,
    "footer": HEAD + ROWS + "\nEnd of data\nPoints:,3\n",
    "empty rows": HEAD + "0,1.5\n\n,\n1,-2.5\n  \n2,74\n,\n",
    "trailing separators": "time (s),signal (mV),\n0,1.5,\n1,-2.5,\n2,74,\n",
    "row of units": "TIME,Signal\n[s],(mV)\n" + ROWS,
    "row of processing codes": "time,signal\ns,mV\nSmp,Avg\n" + ROWS,
    "names broken over lines": '"time\n(s)","signal\n(mV)"\n' + ROWS,
    "separator hint": "sep=;\ntime (s);signal (mV)\n0;1,5\n1;-2,5\n2;74\n",
    "quoted decimal commas": HEAD + '0,"1,5"\n1,"-2,5"\n2,74\n',
    "spaces and decimal commas": "time (s) signal (mV)\n0 1,5\n1 -2,5\n2 74\n",
    "commented names": "# time/s signal/mV\n0 1.5\n1 -  2.5\n2 +  74.0\n",
    "names typed over tabs": "time (s) signal (mV)\n0\t1.5\n1\t-2.5\n2\t74\n",
    "odd spellings": HEAD + "０,0.15D+01\n1.,−2.5\n+2,.74E+0002\n",
    "units in cells": "time,signal\n0 s,1.5mV\n1 s,-2.5 mV\n2 s,74 mV\n",
    "markdown": "| time (s) | signal (mV) |\n|---|---|\n| 0 | 1.5 |\n| 1 | -2.5 |\n| 2 | 74 |\n",
    "ditto marks": 'time (s),signal (mV),remark\n0,1.5,"\n1,-2.5,"\n2,74\n',
    "index column": ",time (s),signal (mV)\n0,0,1.5\n1,1,-2.5\n2,2,74\n",
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_an_untidy_file_reads_like_the_clean_one(read, content):
    assert read(content) == (CLEAN, {"time": "s", "signal": "mV"}, "")


REFUSED = {
    "garbled cell": (
        HEAD + ROWS + "3,1.2.x\n4,1\n",
        r'line 5, column "signal \(mV\)": "1\.2\.x" is not a number',
    ),
    "garbled first row": (HEAD + "O.5,1\n" + ROWS, "line 2.*not a number"),
    "garbled first row, no names": ("0.5x,1\n" + ROWS, "line 1.*not a number"),
    "garbled last row": (HEAD + ROWS + "3,abc\n", "line 5.*not a number"),
    "underscore": (HEAD + ROWS + "3,1_0\n", "line 5.*not a number"),
    "superscript": (HEAD + ROWS + "3,10²\n", "line 5.*not a number"),
    "text inside": (HEAD + ROWS + "Run 2\n" + ROWS, "line 5.*text inside the table"),
    "second table": (HEAD + ROWS + "\n" + HEAD + ROWS, "line 6.*second table"),
    "wider second table": (HEAD + ROWS + "\n5,6,7\n8,9,10\n", "line 6.*3 cells where the table has 2"),
    "short row": (HEAD + ROWS + "3\n4,1\n", "line 5.*1 cell where"),
    "long row": (HEAD + ROWS + "3,4,5\n4,1\n", "line 5.*decimal or thousands"),
    "other separator below": (HEAD + ROWS + "3;4.5\n", "line 5.*1 cell where"),
    "other separator above": (HEAD + "-1 4.5\n" + ROWS, "line 2.*1 cell where"),
    "hole among spaces": ("time signal gain\n0 1 5\n1 6\n2 3 7\n", "line 3.*NaN for a missing"),
    "holes among spaces": ("time signal gain\n0 1 5\n1 6\n2 3\n3 4\n", "line 3.*NaN for a missing"),
    "decimal commas among commas": (HEAD + "0,5,1,25\n1,5,2,25\n", "line 1.*decimal commas"),
    "the same with no names": ("0,5,1,25\n1,5,2,05\n", "line 2.*both separators and decimal"),
    "too few names": (HEAD + "1,0.5,1.5\n2,1.5,2.5\n", "2 names above rows of 3"),
    "two decimal marks": ("time;signal\n0;1,5\n1;1.25\n", "line 3.*decimal point, but other"),
    "two units": ("time,signal\n0,1 mV\n1,2 V\n", "line 3.*one unit"),
    "unit on some cells": ("time,signal\n0,1 mV\n1,2\n", "line 3.*has no unit"),
    "two units for a name": (HEAD + "s,V\n" + ROWS, 'in "mV", but has "V"'),
    "names only": (HEAD, "no rows of numbers"),
    "empty": ("", "is empty"),
    "other binary": (b"\xd0\xcf\x11\xe0\xa1\xb1", "binary file.*export"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_a_doubtful_file_is_refused_at_its_line(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, columns=BY_NUMBER)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (HEAD + ROWS + "Total,73\n", "line 5, below the table"),
        (HEAD + ROWS + "3", "last line, 5, is cut short"),
        (HEAD + "0,1.5\n# paused, 5\n1,-2.5\n2,74\n", "comments in the table were skipped (line 3)"),
        ("3,2\n" + HEAD + ROWS, "numbers above the column names on line 2"),
    ],
)
def test_whatever_is_left_out_is_noted(read, content, note):
    values, _, notes = read(content)
    assert values == CLEAN
    assert note in notes


def test_a_total_under_a_column_of_labels_is_not_a_reading(read):
    values, _, notes = read("port,time,signal\na,0,1.5\nb,1,-2.5\nc,2,74\nTotal,3,73\n")
    assert values == CLEAN
    assert "line 5" in notes


@pytest.mark.parametrize(("form", "cut"), [("{:.3f}", 1), ("{:.3f}", 4), ("{:.3e}", 1), ("{:.3e}", 3)])
def test_a_number_cut_off_by_the_end_of_the_file_is_left_out(read, form, cut):
    whole = HEAD + "\n".join(f"{i},{form.format(20 + i / 8)}" for i in range(12))
    assert read(whole)[::2] == (
        {"time": list(range(12)), "signal": pytest.approx([20 + i / 8 for i in range(12)], abs=0.006)},
        "",
    )
    values, _, notes = read(whole[:-cut])
    assert values["time"] == list(range(11))
    assert "cut short" in notes


def test_rows_that_start_over_after_a_break_are_noted(read):
    assert "starts over on line 6" in read(HEAD + ROWS + "\n" + ROWS)[2]


def test_a_row_that_may_number_the_columns_is_noted_until_settled(read):
    content = "0,1\n2.5,3.5\n4.5,5.5\n"
    assert "header_line = 1" in read(content, columns=BY_NUMBER)[2]
    assert read(content, columns=BY_NUMBER, header_line=1)[::2] == (
        {"time": [2.5, 4.5], "signal": [3.5, 5.5]},
        "",
    )


def test_header_line_zero_passes_over_settings_that_look_like_names(read):
    content = "Operator,lab\nGain,10\n" + ROWS
    with pytest.raises(InputError, match=r"line 2.*header_line"):
        read(content, columns=BY_NUMBER)
    assert read(content, columns=BY_NUMBER, header_line=0)[0] == CLEAN


@pytest.mark.parametrize(
    ("rows", "point", "comma"),
    [
        ("0\t1,234\n1\t2,500\n", [1234, 2500], [1.234, 2.5]),
        ("0;1.234\n1;2.500\n", [1.234, 2.5], [1234, 2500]),
        ("0\t987\n1\t1.012\n", [987, 1.012], [987, 1012]),
        ('0,"1,234"\n1,"2,500"\n', [1234, 2500], [1.234, 2.5]),
    ],
)
def test_a_mark_that_may_group_thousands_is_settled_by_decimal(read, rows, point, comma):
    with pytest.raises(InputError, match=r'ambiguous.*decimal = ","'):
        read(rows, columns=BY_NUMBER)
    assert read(rows, columns=BY_NUMBER, decimal=".")[0]["signal"] == point
    assert read(rows, columns=BY_NUMBER, decimal=",")[0]["signal"] == comma


def test_one_comma_among_points_is_not_taken_for_thousands(read):
    with pytest.raises(InputError, match=r"line 3.*ambiguous"):
        read("time\tsignal\n0\t6.65\n1\t8,969\n")


@pytest.mark.parametrize("cells", [("1,234.5", "2,500"), ("1.234,5", "2.500"), ("1\u00a0234,5", "2 500")])
def test_thousands_marks_are_read_where_a_cell_proves_them(read, cells):
    assert read("time;signal\n0;{}\n1;{}\n".format(*cells))[0]["signal"] == [1234.5, 2500]


def test_three_decimals_are_settled_by_another_column_or_else_noted(read):
    assert read("time;signal\n0,5;1,234\n1;2,500\n")[::2] == ({"time": [0.5, 1], "signal": [1.234, 2.5]}, "")
    values, _, notes = read("time;signal\n0;1,234\n1;2,500\n")
    assert values["signal"] == [1.234, 2.5]
    assert 'decimal = ","' in notes


@pytest.mark.parametrize(
    "cell", ["", "NaN", "n/a", "#DIV/0!", "#N/A", "-", "+OVER", "inf", "-9.9E+37", "1.#INF", "-9999", "*****"]
)
def test_blanks_and_overloads_become_noted_gaps(read, cell):
    values, _, notes = read(f"{HEAD}0,1.5\n1,{cell}\n2,74\n")
    assert values["signal"] == [1.5, None, 74]
    assert "1 of 3 rows (line 3)" in notes


def test_nines_among_readings_of_their_size_are_a_reading(read):
    assert read(HEAD + "0,9000\n1,9999\n")[0]["signal"] == [9000, 9999]


def test_the_users_own_codes_replace_the_usual_nines(read):
    assert read(HEAD + "0,1\n1,9999\n", missing=(-1,))[0]["signal"] == [1, 9999]


def test_the_users_own_overload_code_becomes_a_gap(read):
    assert read(HEAD + ROWS, missing=(74,))[0]["signal"] == [1.5, -2.5, None]


def test_gaps_and_text_in_unused_columns_do_no_harm(read):
    assert read("time,spare,signal\n0,,1.5\n1,oops,-2.5\n2,9.9E37,74\n")[::2] == (CLEAN, "")


def test_a_sparse_column_keeps_its_rows(read):
    values, _, notes = read("position,emf,co2\n0,1,\n1,2,0.1\n2,3,\n", TRAVERSE_ROLES)
    assert values["co2"] == [None, 0.1, None]
    assert "lines 2, 4" in notes


def test_a_fault_far_into_a_long_table_is_found(read):
    rows = [f"{i},{i % 7}.5\n" for i in range(60_000)]
    assert len(read(HEAD + "".join(rows))[0]["time"]) == 60_000
    rows[31_234] = "31234,1,5\n"
    with pytest.raises(InputError, match="line 31236"):
        read(HEAD + "".join(rows))


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        ("\n" * (MAX_ROWS + 1), "5,000,000 rows"),
        ("1," * 5001, "5,000 columns"),
        ("1" * 600_000, "characters"),
    ],
    ids=["rows", "columns", "line"],
)
def test_a_table_over_a_limit_is_refused(saved, content, limit):
    with pytest.raises(InputError, match=limit):
        read_table(saved(content))


@pytest.mark.parametrize(
    "layout", [{"decimal": ";"}, {"separator": "ab"}, {"date_order": "x"}, {"header_line": 9}]
)
def test_an_impossible_layout_is_refused_by_its_key(read, layout):
    with pytest.raises(InputError, match=next(iter(layout))):
        read(HEAD + ROWS, **layout)
