import pickle

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flamrad import InputError
from flamrad.units import kinds
from flamrad.units.kinds import quantity, to_si
from flamrad.units.values import parse_value


@pytest.mark.parametrize(
    ("text", "kind", "value", "u"),
    [
        ("1000 degC", kinds.TEMPERATURE, 1273.15, None),
        ("1000 ± 5 deg C", kinds.TEMPERATURE, 1273.15, 5),
        ("1000 ℃ +/- 1 %", kinds.TEMPERATURE, 1273.15, 10),
        ("(212 ± 9) °F", kinds.TEMPERATURE, 373.15, 5),
        ("5 °C", kinds.TEMPERATURE_DIFFERENCE, 5, None),
        ("4 m/s ± 20 %", kinds.VELOCITY, 4, 0.8),
        ("19.6 cm ± 2 mm", kinds.LENGTH, 0.196, 0.002),
        ("0.25 +/- 0.05", kinds.NUMBER, 0.25, 0.05),
        ("−44.44 / min", kinds.RATE, -44.44 / 60, None),
        ("500 cm-1", kinds.WAVENUMBER, 5e4, None),
        ("500 cm⁻¹", kinds.WAVENUMBER, 5e4, None),
        ("500 1/cm", kinds.WAVENUMBER, 5e4, None),
        ("2 microns", kinds.WAVELENGTH, 2e-6, None),
        ("3 MV", kinds.VOLTAGE, 3e-3, None),
        ("1000 kcal/m²h", kinds.FLUX, 1163, None),
        ("2 W m-2", kinds.FLUX, 2, None),
        ("1 W/cm^2 sr", kinds.INTENSITY, 1e4, None),
        ("1 W/(m2·sr·µm)", kinds.INTENSITY_PER_WAVELENGTH, 1e6, None),
        ("1 W/m2/sr/cm-1", kinds.INTENSITY_PER_WAVENUMBER, 1e-2, None),
    ],
)
def test_values_are_read_as_people_write_them(text, kind, value, u):
    assert parse_value(text, kind) == pytest.approx((value, u))


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("19.6", kinds.LENGTH, "unit is missing"),
        ("19.6 K", kinds.LENGTH, "wrong unit"),
        ("19,6 cm", kinds.LENGTH, "comma"),
        ("1 W/m^2", kinds.INTENSITY, "per steradian"),
        ("1 W/m^2/sr", kinds.FLUX, "wrong unit"),
        ("1 Nm3/h", kinds.VOLUME_FLOW, "normal volume"),
        ("25 % ± 5 %", kinds.NUMBER, "absolute or relative"),
        ("1 ± -1 m", kinds.LENGTH, "negative"),
        ("1 flurb", kinds.LENGTH, "not a known unit"),
    ],
)
def test_a_doubtful_value_is_refused_with_its_cause(text, kind, cause):
    with pytest.raises(InputError, match=cause):
        parse_value(text, kind)


PIECES = [
    "1",
    "2.5",
    "e9",
    " ",
    "±",
    "%",
    "m",
    "cm",
    "/",
    "^",
    "-",
    "(",
    ")",
    "deg",
    "C",
    "°",
    "**",
    "dB",
    "K",
    ",",
    "nan",
]


@given(
    st.text(max_size=30)
    | st.lists(st.sampled_from(PIECES), max_size=10).map(lambda pieces: "1" + "".join(pieces))
)
def test_any_text_gives_a_number_or_our_own_error(text):
    for kind in (kinds.NUMBER, kinds.LENGTH, kinds.TEMPERATURE):
        try:
            value, _ = parse_value(text, kind)
        except InputError as error:
            assert str(error).endswith(".")
        else:
            assert value == value


def test_quantities_survive_pickling_and_come_from_any_registry():
    assert to_si(pickle.loads(pickle.dumps(quantity(20, "degC"))), kinds.TEMPERATURE, "t") == pytest.approx(
        293.15
    )
    assert to_si(pint.UnitRegistry().Quantity(3, "cm"), kinds.LENGTH, "x") == pytest.approx(0.03)


def test_a_wrong_argument_is_named_with_what_it_got_and_needs():
    with pytest.raises(InputError, match=r"breadth must be a length.*got kelvin"):
        to_si(quantity(3, "K"), kinds.LENGTH, "breadth")
    with pytest.raises(InputError, match=r"breadth must be a length as a pint quantity.*got 3"):
        to_si(3, kinds.LENGTH, "breadth")
