import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flamrad import InputError
from flamrad.formats.optical_constants import read_optical_constants


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("wavelength (um),n,k\n1,1.5,0\n4,1.7,0.25\n", {}),
        ("λ [nm];n;κ\n4000;1,7;0,25\n1000;1,5;0\n", {}),
        ("k\tn\twavenumber (cm-1)\n0.25\t1.7\t2500\n0\t1.5\t10000\n", {}),
        (
            "1 1.5 0\n4 1.7 0.25\n",
            {"columns": {"wavelength": 1, "n": 2, "k": 3}, "units": {"wavelength": "um"}},
        ),
    ],
)
def test_a_table_comes_out_in_metres_and_rising(tmp_path, text, keys):
    (tmp_path / "nk.txt").write_text(text, encoding="utf-8")
    found = read_optical_constants(tmp_path / "nk.txt", **keys)
    np.testing.assert_allclose(found, [[1e-6, 4e-6], [1.5, 1.7], [0, 0.25]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wavelength,n,k\n1,1.5,0.1\n2,1.5,0.1\n", "unit is missing"),
        ("wavelength (um),n\n1,1.5\n2,1.5\n", 'no column "k"'),
        ("wavelength (um),n,k\n1,1.5,0.1\n2,1.5,-0.1\n", "line 3: k .* without the sign"),
        ("wavelength (um),n,k\n1,1.5,0.1\n2,,0.1\n3,1.5,0.1\n", "line 3: n is missing"),
        ("wavelength (um),n,k\n1,1.5,0.1\n1,1.6,0.1\n", "line 3: this wavelength comes a second time"),
        ("wavelength (um),n,k\n0,1.5,0.1\n1,1.6,0.1\n", "line 2: the wavelength is missing or not positive"),
        ("wavelength (um),n,k\n1,1.5,0.1\n", "only one row"),
        ("wavelength (um),n,k\n400,1.5,0.1\n2000,1.6,0.1\n", "Check the unit"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, text, message):
    (tmp_path / "nk.csv").write_text(text)
    with pytest.raises(InputError, match=f"nk.csv.*{message}"):
        read_optical_constants(tmp_path / "nk.csv")


CELLS = st.sampled_from(["1", "2.5", "3", "7", "0.4", "0", "-1", "", "nan", "1e999", "x"])


@given(st.lists(st.tuples(CELLS, CELLS, CELLS), max_size=3))
def test_any_table_is_refused_or_physical(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "any-nk.csv"
    path.write_text("\n".join(["wavelength (um),n,k", "5,1.5,0.1", *map(",".join, rows), "6,1.5,0.1", ""]))
    try:
        wavelength, n, k = read_optical_constants(path)
    except InputError as error:
        assert "any-nk.csv" in str(error)
    else:
        assert np.all(np.diff(wavelength) > 0) and np.all(n > 0) and np.all(k >= 0)


def test_a_k_that_scatters_below_zero_where_the_solid_is_clear_is_zero(tmp_path):
    (tmp_path / "nk.yml").write_text(
        "DATA:\n  - type: tabulated nk\n    data: |\n"
        "        1 1.8 -0.03\n        2 1.7 0.01\n        9 1.2 0.9\n"
    )
    found = read_optical_constants(tmp_path / "nk.yml")
    np.testing.assert_allclose(found, [[1e-6, 2e-6, 9e-6], [1.8, 1.7, 1.2], [0, 0.01, 0.9]])


def test_a_small_k_with_the_other_sign_throughout_is_no_noise(tmp_path):
    (tmp_path / "nk.csv").write_text("wavelength (um),n,k\n1,1.5,-0.001\n2,1.5,0\n3,1.5,-0.02\n")
    with pytest.raises(InputError, match="without the sign"):
        read_optical_constants(tmp_path / "nk.csv")


@pytest.mark.parametrize(
    ("name", "rows", "first"),
    [
        ("Al2O3-Querry-o.yml", 612, [0.21e-6, 1.831, 0]),
        ("Fe2O3-Querry-o.csv", 619, [0.21e-6, 1.202, 1.207]),
        ("kaolinite-Querry.csv", 395, [2.5e-6, 1.362, 0]),
    ],
)
def test_querrys_tables_are_read_whole(shared, name, rows, first):
    found = np.array(read_optical_constants(shared / "real/optical-constants" / name))
    assert found.shape == (3, rows) and found[2].min() >= 0
    np.testing.assert_allclose(found[:, 0], first)
