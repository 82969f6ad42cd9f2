import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flamrad.errors import InputError
from flamrad.formats.radcal import parse_radcal, radcal_text
from flamrad.physics.gas import ATMOSPHERE, SPECIES, Paths
from flamrad.physics.gas.bands import COMMON_GASES

FILE = Path("RADCAL.IN")
SEGMENT = "&PATH_SEGMENT T=1500 LENGTH=0.2 PRESSURE=1 XCO2=0.1 /\n"
UNTIDY = """\
# Bob's case for R&D: give one &PATH_SEGMENT per layer, T = 300 K / "nearest first
example: &header title = 'Bob''s run / no. 2 ! hot', Chid="b2" / &Wall twall=5.0d2/
&BAND LambdaMin = 1, LAMBDAMAX = 8. /
!&PATH_SEGMENT T=900 LENGTH=9 PRESSURE=1 /
&path_segment ! the window's side, 1/2 way
    t = 300.  ! K
    length = .5, pressure = 2 xco2 = 4E-4 xc6h6 = 0.0
    xo2 = 0.21 xn2 = 0.7896/! air
and then the flame
$PATH_SEGMENT T=1500 LENGTH=0.2 PRESSURE=1 XH2O=0.2 FV=1e-7 $END
"""


def test_any_case_comments_and_free_text_are_read():
    case = parse_radcal(UNTIDY, FILE)
    assert (case.title, case.chid) == ("Bob's run / no. 2 ! hot", "b2")
    assert (case.lower, case.upper, case.paths.wall_temperature) == (1.25e5, 1e6, 500)
    assert case.paths.temperature.tolist() == [300, 1500]
    assert case.paths.length.tolist() == [0.5, 0.2]
    assert case.paths.pressure.tolist() == [2 * 101325, 101325]
    assert case.paths.soot.tolist() == [0, 1e-7]
    assert case.paths.fractions["co2"].tolist() == [4e-4, 0]  # nothing carries over to the next segment


def test_a_segment_whose_fractions_miss_one_by_rounding_is_kept():
    case = parse_radcal(SEGMENT.replace("XCO2=0.1", "XCO2=0.333 XH2O=0.333 XN2=0.333"), FILE)
    assert case.paths.fractions["h2o"].tolist() == [0.333]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SEGMENT.replace("XCO2", "\nxc6h6"), "line 2: XC6H6: there are no band parameters for C6H6"),
        (SEGMENT.replace("XCO2", "XCH4_OLD"), "CH4_OLD"),
        (SEGMENT.replace("LENGTH", "LENGHT"), 'Did you mean "LENGTH"'),
        (SEGMENT.replace("PRESSURE=1", ""), "has no PRESSURE"),
        (SEGMENT.replace("0.2", "0,2"), 'cannot read "2 PRESSURE'),
        (SEGMENT.replace("0.1", "1/10"), 'cannot read "/10'),
        (SEGMENT.replace("0.1", "nan"), "not a number"),
        (SEGMENT.replace("0.1", "10"), "not a percentage"),
        (SEGMENT.replace("0.1", "0.1 XN2=0.5"), "add up to 0.6"),
        (SEGMENT.replace("0.1", "0.6 XH2O=0.6"), "add up to 1.2"),
        (SEGMENT.replace("0.1", "0.1 xco2=0.2"), "XCO2 is given twice"),
        (SEGMENT.replace("1500", "-5"), "T must be"),
        (SEGMENT.replace("0.2", "1e999"), "LENGTH must be"),
        (SEGMENT.replace("/", "") + SEGMENT, "line 1: &PATH_SEGMENT is not closed"),
        (SEGMENT + SEGMENT[:-8], "line 2"),
        (SEGMENT + SEGMENT.replace("SEGMENT", "SEGMNT"), 'Did you mean "PATH_SEGMENT"'),
        (SEGMENT + "# " + SEGMENT, "does not hide"),
        (SEGMENT + "&WALL TWALL=300 /\n&WALL TWALL=900 /", "line 3: this is a second &WALL"),
        (SEGMENT + "&WALL TWALL=-1 /", "TWALL must be"),
        (SEGMENT + "&BAND OMMIN=900 OMMAX=800 /", "minimum below the maximum"),
        (SEGMENT + "&BAND OMMIN=900 LAMBDAMIN=1 /", "both wavenumbers and wavelengths"),
        ("&WALL TWALL=300 /", "no &PATH_SEGMENT"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_radcal(text, FILE)


@given(st.integers(0, len(UNTIDY)), st.integers(0, 12), st.text("&$/!=,'\" \n.e-1T", max_size=4))
def test_a_damaged_file_gives_a_finite_path_or_an_input_error(at, lost, added):
    try:
        case = parse_radcal(UNTIDY[:at] + added + UNTIDY[at + lost :], FILE)
    except InputError as error:
        assert str(error).startswith("RADCAL.IN")
    else:
        assert np.isfinite(case.paths.stacked()).all()


@given(st.integers(0, 10_000), st.booleans(), st.text())
def test_a_written_case_passes_radcals_checks_and_reads_back(seed, without_nitrogen, title):
    rng = np.random.default_rng(seed)
    mixture = rng.dirichlet(np.ones(7 - without_nitrogen), 20).T
    fractions = dict(zip((*COMMON_GASES, "o2"), mixture, strict=False))
    fractions = dict.fromkeys(SPECIES, 0.0) | fractions
    paths = Paths(rng.uniform(0.01, 1, 20), rng.uniform(300, 2500, 20), ATMOSPHERE, fractions, 1e-7, 400.0)
    text = radcal_text(paths, title + "&PATH_SEGMENT", title, 1.25e5, 1e6)

    assert text.isascii()
    assert max(map(len, text.splitlines())) <= 255
    segments = text.split("&PATH_SEGMENT")[1:]
    assert len(segments) == 20
    for segment in segments:
        printed = dict(re.findall(r"X(\w+) = (\S+)", segment))
        assert sum(map(Decimal, printed.values())) == 1
        in_radcals_order = [
            float(printed.get(n, 0)) for n in ("CO", "H2O", "CO2", "CH4", "CH3OH", "N2", "O2")
        ]
        assert abs(np.cumsum(in_radcals_order)[-1] - 1) <= np.finfo(float).eps
    case = parse_radcal(text, FILE)
    np.testing.assert_allclose(case.paths.stacked(), paths.stacked(), rtol=1e-9, atol=1e-11)
    assert (case.lower, case.upper) == (1.25e5, 1e6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"particles": np.ones(1)}, "no particles but soot"),
        ({"temperature": np.nan}, "missing or negative"),
        ({"fractions": {"co2": 0.7, "h2o": 0.4}}, "more than 1"),
    ],
)
def test_a_path_that_radcal_would_misread_is_not_written(changes, message):
    paths = Paths(**{"length": 1.0, "temperature": 1e3, "pressure": ATMOSPHERE, "fractions": {}} | changes)
    with pytest.raises(InputError, match=message):
        radcal_text(paths, "", "a", 5e3, 1e6)
