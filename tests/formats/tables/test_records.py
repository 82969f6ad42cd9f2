import pytest

from flamrad.errors import InputError
from flamrad.formats.tables import Layout, Record, read_records

HEAD = "name,position (cm),scan\n"
ROWS = "007,27.5,a.csv\n1.10,-41,\n"
CELLS = [{"name": "007", "position": "27.5", "scan": "a.csv"}, {"name": "1.10", "position": "-41"}]


def test_each_row_becomes_a_record_with_its_line(saved):
    assert read_records(saved(HEAD + ROWS)) == [
        Record(line, cells, {"position": "cm"}) for line, cells in zip((2, 3), CELLS, strict=True)
    ]


@pytest.mark.parametrize(
    "content",
    [
        "Furnace runs,,\nOperator,lab,\n\n" + HEAD + ROWS + ",,\n",
        "Run,Probe,Files\n" + HEAD + ROWS,
        "name;position;scan\n;[cm];\n007;27,5;a.csv\n1.10;−41;\n",
        HEAD + "# first day\n" + ROWS + "\nExported by the logger\n",
        HEAD + ROWS + "Total,-13.5,\n",
    ],
)
def test_an_untidy_table_gives_the_same_records(saved, content):
    records = read_records(saved(content))
    assert [record.cells for record in records] == CELLS
    assert records[0].units == {"position": "cm"}


@pytest.mark.parametrize(
    ("cell", "normal"),
    [
        ("0,000012", "0.000012"),
        ("1.234,5", "1234.5"),
        ("19,6 cm", "19.6 cm"),
        ("1000,5 ± 2,5 degC", "1000.5 ± 2.5 degC"),
        ("1,5 cm.csv", "1,5 cm.csv"),
    ],
)
def test_numbers_get_a_decimal_point_and_text_stays(saved, cell, normal):
    assert read_records(saved(f"name;value\na;{cell}\n"))[0].cells["value"] == normal


def test_a_measurement_may_be_called_total(saved):
    assert len(read_records(saved(HEAD + ROWS + "total,58,b.csv\n"))) == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD + "a,27,5,a.csv\n" + ROWS, "line 2.*column 4, which has no name"),
        (HEAD + ROWS + "b,b.csv\n", "line 4.*2 cells under 3 names"),
        (HEAD + ROWS + "coal-2", "line 4.*under 3 names"),
        (HEAD + ROWS + HEAD + ROWS, "line 4.*come again"),
        ("name,T (K),t (degC)\na,1,2\n", 'two columns are named "t"'),
        ("name\tT\na\t1,234\n", "line 2.*ambiguous"),
        ("name;T\na;1,234\n", 'decimal = ","'),
        (HEAD, "no rows"),
        ("1,2\n3,4\n", "no row of column names"),
    ],
)
def test_a_doubtful_table_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_records(saved(content))


def test_decimal_settles_an_ambiguous_number(saved):
    path = saved("name\tT\na\t1,234\n")
    assert [read_records(path, Layout(decimal=mark))[0].cells["T"] for mark in ".,"] == ["1234", "1.234"]
