import numpy as np
import pytest

from flamrad.errors import InputError
from flamrad.formats.bands import read_bands
from flamrad.physics.gas import ATMOSPHERE, Paths, outside_range, solve

HEADER = "species,wavenumber,temperature,k,inverse_spacing\n"
ROWS = "".join(
    f"CO,{wavenumber},{temperature},{k},1000000\n"
    for temperature, k in ((500, 0.2), (1500, 0.4))
    for wavenumber in (2000, 2040, 2080, 2300, 2340, 2380)
)


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "bands.csv").write_text(text)
        return read_bands(tmp_path / "bands.csv")

    return run


def test_a_table_on_its_own_grid_is_interpolated_within_bands_and_clear_between_them(read):
    found = solve(Paths(0.5, 1000.0, ATMOSPHERE, {"co": 0.1}), read(HEADER + ROWS))
    wavenumber = found.wavenumber / 100
    inside = (abs(wavenumber - 2040) <= 40) | (abs(wavenumber - 2340) <= 40)
    assert {2025, 2040, 2200} <= set(wavenumber)
    np.testing.assert_allclose(found.transmittance, np.where(inside, np.exp(-0.3 * 5 * 0.273), 1), rtol=1e-4)


def test_units_in_the_header_are_followed(read):
    stated = read(HEADER.replace(",k,", ",k (m-1 atm-1),") + ROWS).species["co"]
    np.testing.assert_allclose(100 * stated.absorption, read(HEADER + ROWS).species["co"].absorption)


def test_temperatures_beyond_the_table_are_flagged_where_its_gas_is_present(read):
    paths = Paths(
        1.0, np.array([[1400.0], [1600], [1600]]), ATMOSPHERE, {"co": np.array([[0.1], [0.1], [0]])}
    )
    assert outside_range(paths, read(HEADER + ROWS)).tolist() == [False, True, False]


def test_a_gas_that_the_table_lacks_is_refused_and_not_taken_as_clear(read):
    with pytest.raises(InputError, match="no rows for h2o"):
        solve(Paths(1.0, 1000.0, ATMOSPHERE, {"h2o": 0.1}), read(HEADER + ROWS))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",k,", ",kappa,", 'no column "k"'),
        ("CO,2040,500", "NO,2040,500", 'line 3: the model has no species "no"'),
        ("2040,500,0.2", "2040,500,-0.2", "line 3: k is missing or impossible"),
        ("2040,500,0.2,1000000", "2040,500,0.2,", "line 3: inverse_spacing is missing"),
        ("CO,2040,500", "CO,2000,500", "line 3: this species, wavenumber and temperature come a second time"),
        ("CO,2040,500", "H2O,2040,500", "h2o has one temperature only"),
        ("CO,", "CH4,", "fine_structure is missing"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read((HEADER + ROWS).replace(old, new))
