import io
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from flamrad.errors import InputError
from flamrad.formats.tables import (
    TRAVERSE_ROLES,
    Layout,
    column_numbers,
    read_columns,
    read_records,
    read_table,
)

UNITS = {"position": "µm", "temperature": "°C", "velocity": "m/s", "diameter": "mm"}
READINGS = st.one_of(
    st.floats(-1e30, 1e30), st.integers(-900, 5000), st.decimals(-900, 900, places=3).map(float)
)
NO_CODES = Layout(missing=(1e35,))  # or else a lone -9999 would be one
EXPONENTS = "position (µm) temperature (°C)\n5,0e-01 5,0e-01\n0,0e+00 1,0e+00".encode()  # e- is no unit here
HUNDREDS = "position (µm) temperature (°C)\n0,5 0,5\n0,0 100,0".encode()  # "0 100" is no number here
SPELLINGS = [
    repr,
    "{:.17e}".format,
    lambda value: f"{value:.17E}".replace("E", "D"),
    lambda value: repr(value).replace("-", "−"),
    lambda value: f"+  {value!r}" if value > 0 else repr(value),
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "table"


@st.composite
def tables(draw):
    """Roles, and rows in which any cell after the first two may be a gap."""
    roles = draw(st.permutations(list(UNITS)))[: draw(st.integers(2, 4))]
    row = st.tuples(READINGS, READINGS, *[st.one_of(READINGS, READINGS, st.none())] * (len(roles) - 2))
    # The first row settles the decimal mark; a table of nothing but 1,234 is ambiguous by design.
    return roles, [(0.5,) * len(roles), *draw(st.lists(row, min_size=1, max_size=12))]


@st.composite
def written(draw):
    roles, rows = draw(tables())
    separator = draw(st.sampled_from([",", ";", "\t", " ", ", ", "   "]))
    spaced = not separator.strip(" ")
    decimal = draw(st.sampled_from(".,"))
    quoted = (decimal == "," and "," in separator) or (not spaced and draw(st.booleans()))
    spell, case = draw(st.sampled_from(SPELLINGS)), draw(st.sampled_from([str, str.upper, str.title]))
    gap = draw(st.sampled_from(["NaN", "n/a", "9.9E+37".replace(".", decimal)] + [""] * (not spaced)))
    style = draw(st.sampled_from(["{} ({})", "{} [{}]", "{}/{}", "{}_{}", None]))
    heading = (
        [[style.format(case(role), UNITS[role]) for role in roles]]
        if style
        else [[case(role) for role in roles], [UNITS[role] for role in roles]]
    )
    body = [[gap if cell is None else spell(cell).replace(".", decimal) for cell in row] for row in rows]
    trailing = draw(st.sampled_from(["", separator]))
    lines = [
        separator.join(f'"{cell}"' if quoted else cell for cell in row) + trailing for row in heading + body
    ]
    if draw(st.booleans()):
        lines.insert(len(lines) - 1, "")
    above = draw(st.sampled_from([[], ["Traverse 3, lower port", ""], ["Date: 2024-03-05", "Gain:\t10", ""]]))
    below = draw(st.sampled_from([[], [""], ["", "End of file", ""]]))
    text = draw(st.sampled_from(["\n", "\r\n", "\r"])).join(above + lines + below)
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"] + ["cp1252"] * ("−" not in text)
    return roles, rows, text.encode(draw(st.sampled_from(encodings)))


def assert_reads_back(path, roles, rows):
    found = read_columns(path, TRAVERSE_ROLES, layout=NO_CODES)
    assert {role: series.unit for role, series in found.series.items()} == {
        role: UNITS[role] for role in roles
    }
    expected = np.array(rows, dtype=float)
    np.testing.assert_allclose(np.hstack([found.series[role].values for role in roles]), expected, rtol=1e-15)
    assert len(found.notes) >= np.isnan(expected).any(axis=0).sum()


@settings(max_examples=300)
@given(written())
@example((["position", "temperature"], [(0.5, 0.5), (0, 1)], EXPONENTS))
@example((["position", "temperature"], [(0.5, 0.5), (0, 100)], HUNDREDS))
def test_a_table_reads_back_from_any_supported_text(path, case):
    roles, rows, data = case
    path.write_bytes(data)
    assert_reads_back(path, roles, rows)


@settings(max_examples=25)
@given(tables())
def test_a_table_reads_back_from_a_workbook(path, table):
    roles, rows = table
    book = openpyxl.Workbook()
    for row in [[f"{role} ({UNITS[role]})" for role in roles], *rows]:
        book.active.append(row)
    book.save(data := io.BytesIO())
    path.write_bytes(data.getvalue())
    assert_reads_back(path, roles, rows)


@settings(max_examples=150)
@given(st.integers(0, 11), st.text("0123456789.,;-+e xO#\t", max_size=9), st.sampled_from(",;\t "))
def test_a_corrupt_line_never_silently_costs_or_changes_another_row(path, at, junk, separator):
    rows = [(i + 0.25, 300.5 + i) for i in range(12)]
    lines = [f"{x}{separator}{y}" for x, y in rows]
    lines.insert(at + 1, junk)
    path.write_text("\n".join([f"position{separator}temperature", *lines, ""]))
    with suppress(InputError):
        found = read_columns(path, TRAVERSE_ROLES)
        read = np.hstack([found.series[role].values for role in ("position", "temperature")])
        np.testing.assert_array_equal(read[found.lines != at + 3], rows)


def read_every_way(path, data):
    """Any exception but an InputError fails the test."""
    path.write_bytes(data)
    with suppress(InputError):
        table = read_table(path)
        for column in table.columns:
            with suppress(InputError):
                assert column_numbers(table, column).values.shape == table.lines.shape
    with suppress(InputError):
        read_columns(path, TRAVERSE_ROLES)
    with suppress(InputError):
        assert all(record.line > 1 for record in read_records(path))


SIGNATURES = [
    b"",
    b"PK\x03\x04",
    b"TDSm",
    b"\n\n\xfe\xfe",
    b"\0K\0\0",
    b"\xff\xfe",
    b"##TITLE=\n",
    b"LabVIEW Measurement\n",
]
PIECES = [
    *'\n\n\n,,;\t "#.-:()%1',
    "12",
    "0.5",
    "1,234",
    "e9",
    "12:30",
    "6/3/24 ",
    "NaN",
    "time",
    "T",
    "z",
    "name",
    "K",
    "Total",
]


@settings(max_examples=200)
@given(st.sampled_from(SIGNATURES), st.binary(max_size=600))
def test_arbitrary_bytes_give_a_table_or_our_own_error(path, signature, data):
    read_every_way(path, signature + data)


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=60))
def test_arbitrary_table_like_text_gives_a_table_or_our_own_error(path, pieces):
    read_every_way(path, "".join(pieces).encode())


@pytest.mark.parametrize(
    "name",
    [
        "loggers/short.lvm",
        "loggers/raw1.tdms",
        "loggers/benchlink.csv",
        "polystyrene/Ft-ir.spc",
        "polystyrene/jtpolysd.jdx",
    ],
)
def test_a_damaged_instrument_file_gives_a_table_or_our_own_error(shared, path, name):
    original = np.frombuffer((shared / "real" / name).read_bytes(), np.uint8)
    random = np.random.default_rng(3)
    for _ in range(25):
        data = original[: random.choice([len(original), random.integers(8, len(original))])].copy()
        data[random.integers(0, min(len(data), 800), 3)] = random.integers(0, 256, 3)
        read_every_way(path, data.tobytes())
