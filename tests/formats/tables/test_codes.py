"""Numbers that stand for an overflow or a missing reading, among simulated ones."""

import numpy as np
import pytest

from flamrad.formats.tables import SCAN_ROLES, TRAVERSE_ROLES
from flamrad.formats.tables.cells.codes import are_codes
from flamrad.units import kinds

PEAKED = [310.4, 620.1, 1105.7, 1480.2, 1611.9, 1502.3, 980.6, 402.8]
STEADY = [951.2, 948.7, 960.1, 955.3, 943.9, 957.4, 949.8, 952.6]


@pytest.mark.parametrize(
    ("readings", "codes"),
    [
        *((PEAKED, [code]) for code in (8888, 9999.9, 7777, -7999, 6999, -999, -99.9, 3276.7, 65535, -32768)),
        *((STEADY, [code]) for code in (1999.9, 20000, 1e9, 0, -1, -200)),
        (STEADY, [12345.6, 12345.6]),
        (STEADY, [-273.15, -273.15]),
        (STEADY, [8888, 9999, -9999]),
        ([], [8888, 8888, 8888]),
    ],
)
def test_a_code_becomes_a_gap_with_its_line(read, readings, codes):
    column = [*readings[:3], *codes, *readings[3:]]
    text = "x,T (degC)\n" + "".join(f"{x},{value}\n" for x, value in enumerate(column))
    values, _, notes = read(text, TRAVERSE_ROLES)
    assert values["temperature"] == [*readings[:3], *[None] * len(codes), *readings[3:]]
    assert f"error code in {len(codes)} of {len(column)} rows" in notes
    assert f" {len(readings[:3]) + 2}" in notes.partition("(line")[2]


def test_a_code_in_single_precision_is_one():
    assert are_codes(np.float32([*STEADY, 9999.9]).astype(float), (), None).tolist() == [False] * 8 + [True]


@pytest.mark.parametrize(
    ("column", "kind"),
    [
        ([300, 1400, 1420, 1450, 1430, 1410, 300], kinds.TEMPERATURE),  # cooled walls
        ([300, 650, 999, 640, 310], kinds.TEMPERATURE),
        ([0, 0, 0, 5000, 5000, 0, 0], kinds.NUMBER),  # a jet of one gas, in ppm
        ([8700, 8888, 9999, 9400, 9100], None),
        ([600, 610, 65535, 65535, 605, 598], None),  # a rail
        ([0, 8.1, 8.4, 8.6, 8.3, 8.2], kinds.VOLTAGE),
    ],
)
def test_a_reading_that_only_looks_like_a_code_is_kept(column, kind):
    assert not are_codes(np.array(column, float), (), kind).any()


def test_a_list_of_codes_takes_the_place_of_the_search(read):
    text = "time,signal\n0,1\n1,9999\n2,-5\n3,2\n"
    assert read(text, SCAN_ROLES, missing=(-5,))[0]["signal"] == [1, 9999, None, 2]


def test_sound_columns_hold_no_codes():
    random = np.random.default_rng(19)
    for _ in range(1000):
        x = np.linspace(-1, 1, random.integers(3, 40))
        peak = random.uniform(300, 2000) * np.exp(-((x / random.uniform(0.1, 2)) ** 2))
        column = np.round(random.uniform(20, 900) + peak + random.normal(0, 5, x.size), random.integers(3))
        assert not are_codes(column, (), kinds.TEMPERATURE).any(), column


@pytest.mark.parametrize("status", ["HHHH", ">3000", "< 600", "Sensor break", "Err 12", "Überlauf"])
def test_a_status_in_place_of_a_reading_is_a_gap(read, status):
    values, _, notes = read(f"x,T (K)\n0,900\n1,{status}\n2,950\n3,940\n", TRAVERSE_ROLES)
    assert values["temperature"] == [900, None, 950, 940] and "(line 3)" in notes
