import re

import numpy as np
import pytest

from flamrad.errors import InputError
from flamrad.formats import path_rows
from flamrad.formats.path_files import read_paths

HEADER = "path,length (m),temperature (K),pressure (atm),co2,wall_temperature (K)\n"
ROWS = "a,0.25,900.5,1,0.05,400\na,0.5,1500.5,2,0.1,400\nb,0.75,1200.5,1,0.15,300\n"
EXPECTED = {
    "a": [[0.25, 0.5], [900.5, 1500.5], [101325, 202650], [0, 0], [400, 400], [0.05, 0.1]],
    "b": [[0.75], [1200.5], [101325], [0], [300], [0.15]],
}


@pytest.fixture(params=["whole", "streamed"])
def read(request, tmp_path, monkeypatch):
    """Each path's stacked values by name, through the full reader and through the one for large files."""
    if request.param == "streamed":
        monkeypatch.setattr(path_rows, "STREAMED_ABOVE", 0)
        monkeypatch.setattr(path_rows, "LINES_AT_ONCE", 1)

    def run(text, encoding="utf-8"):
        (tmp_path / "flame.csv").write_bytes(text.encode(encoding))
        return {
            batch.names[place].decode(): paths.stacked()[:, row]
            for batch in read_paths(tmp_path / "flame.csv", [])
            for places, paths, _ in batch.groups
            for row, place in enumerate(places)
        }

    return run


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEADER + ROWS, "utf-8"),
        ((HEADER + ROWS).replace("\n", "\r\n\r\n"), "utf-8-sig"),
        (HEADER + ROWS, "utf-16"),
        ((HEADER + ROWS).replace(",", ";").replace(".", ","), "cp1252"),
        ("Run 4\n\n" + HEADER + ROWS, "utf-8"),
        (HEADER + ROWS.replace("b,", "#c,1,900,1,0.1,300\nb,"), "utf-8"),
        (HEADER + ROWS.replace("a,0.5", '"a",0.5').replace("b,", " b ,"), "utf-8"),
        (
            "Name,L [cm],T [°C],P (kPa),X_CO2 (%),Twall (K),c6h6,remark\n"
            "a,25,627.35,101.325,5,400,0,near\na,50,1227.35,202.65,10,400,0.0,\nb,75,927.35,101.325,15,300,0,\n",
            "utf-8",
        ),
    ],
)
def test_saved_forms_and_other_units_give_the_same_paths(read, text, encoding):
    found = read(text, encoding)
    assert found.keys() == EXPECTED.keys()
    for name, values in EXPECTED.items():
        np.testing.assert_allclose(found[name], values)


def test_a_table_without_names_is_one_path_at_one_atmosphere_before_a_cold_wall(read):
    found = read("length (m),temperature (K),h2o\n0.1,900,0.1\n0.2,1000,0.2\n")
    assert found["flame"].tolist() == [[0.1, 0.2], [900, 1000], [101325] * 2, [0, 0], [0, 0], [0.1, 0.2]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("co2", "c6h6", 'no band parameters for "c6h6"'),
        ("wall_temperature", "wal_temperature", 'Did you mean "wall_temperature"'),
        ("length (m)", "length", "the unit is missing"),
        ("length (m)", "length (K)", "wrong unit"),
        ("length (m)", "T (K)", "2 columns give temperature"),
        ("1500.5", "", "line 3: temperature is missing"),
        ("1500.5", "nan", "line 3: temperature is missing"),
        ("1500.5", "hot", "line 3"),
        ("0.5,1500", "-0.5,1500", "line 3: length must be"),
        ("0.75", "0", "line 4: the path has no length"),
        ("0.15", "15", "line 4: co2 must be a mole fraction"),
        ("0.1,400", "0.1,500", "line 3: wall_temperature changes"),
        ("a,0.5", ",0.5", "line 3: the path has no name"),
        ("1,0.15,300\n", "1", "line"),
        ("b,", "mean,", "left out"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(read, old, new, message):
    text = (HEADER + ROWS).replace(old, new)
    if new == "mean,":  # only the full reader knows summary rows, and it must not drop a path for one
        text = "Title\n" + text
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_numbered_segments_must_be_in_order(read):
    with pytest.raises(InputError, match="out of order"):
        read("path,segment,length (m),temperature (K)\na,2,0.1,900\na,1,0.1,1000\n")


def test_a_huge_table_that_is_not_plain_is_refused_and_not_loaded(tmp_path, monkeypatch):
    for limit, value in (("STREAMED_ABOVE", 0), ("MAX_BYTES", 10), ("LINES_AT_ONCE", 2)):
        monkeypatch.setattr(path_rows, limit, value)
    (tmp_path / "p.csv").write_text(HEADER + ROWS + "c,1,hot,1,0,300\n")
    with pytest.raises(InputError, match=r"lines 4–5: .* plain UTF-8 CSV"):
        list(read_paths(tmp_path / "p.csv", []))
