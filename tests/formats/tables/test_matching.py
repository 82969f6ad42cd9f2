import pytest

from flamrad.errors import InputError
from flamrad.formats.tables import (
    SCAN_ROLES,
    TRAVERSE_ROLES,
    read_columns,
    split_header,
)


def table(*headers):
    """Column n holds n and 10·n."""
    numbers = range(1, len(headers) + 1)
    return "\n".join(";".join(map(str, row)) for row in (headers, numbers, [10 * n for n in numbers])) + "\n"


def chosen(found):
    return {role: values[0] for role, values in found[0].items()}


@pytest.mark.parametrize(
    ("header", "parts"),
    [
        ("T (K)", ("T", "K")),
        ("T[deg C]", ("T", "deg C")),
        ("T/K", ("T", "K")),
        ("T（℃）", ("T", "℃")),
        ("Temp°C", ("Temp", "°C")),
        ("TC_RMS_K", ("TC_RMS", "K")),
        ("D_bead_um", ("D_bead", "um")),
        ("position in cm", ("position", "cm")),
        ("wavenumber / cm-1", ("wavenumber", "cm-1")),
        ("wavenumber 1/cm", ("wavenumber", "1/cm")),
        ("velocity/m/s", ("velocity", "m/s")),
        ("U_m_s", ("U", "m/s")),
        ("I (W/(m2 sr um))", ("I", "W/(m2 sr um)")),
        ("I W/(m2 sr um)", ("I", "W/(m2 sr um)")),
        ("%T", ("T", "%")),
        *(
            (name, (name, None))
            for name in ("TC_RMS", "Uc_U", "X_CO", "X_H2O", "H=7 mm", "scan_1", "Dev0/Ai0")
        ),
    ],
)
def test_a_header_splits_into_name_and_unit(header, parts):
    assert split_header(header) == parts


def test_aliases_match_in_any_case_and_spelling(read):
    found = read(table("Lateral Position", "TEMP", "u", "X_CO₂", "Y_Soot", "U_X_CO"), TRAVERSE_ROLES)
    assert chosen(found) == {"position": 1, "temperature": 2, "velocity": 3, "co2": 4}
    assert found[2] == ""


def test_t_is_time_in_a_scan_and_temperature_in_a_traverse(read):
    assert chosen(read(table("t", "signal"))) == {"time": 1, "signal": 2}
    assert chosen(read(table("z", "t"), TRAVERSE_ROLES)) == {"position": 1, "temperature": 2}


def test_units_decide_between_columns_and_roles_that_share_an_alias(read):
    assert chosen(read(table("T (K)", "t (s)", "signal"))) == {"time": 2, "signal": 3}
    assert chosen(read(table("z", "TC (mV)"), TRAVERSE_ROLES)) == {"position": 1, "emf": 2}
    assert chosen(read(table("z", "TC (K)"), TRAVERSE_ROLES)) == {"position": 1, "temperature": 2}
    assert chosen(read(table("z", "TC"), TRAVERSE_ROLES, units={"emf": "mV"})) == {"position": 1, "emf": 2}


def test_a_column_with_the_wrong_unit_is_still_returned(read):
    assert read(table("z (s)", "T"), TRAVERSE_ROLES)[1] == {"position": "s", "temperature": None}


def test_two_columns_for_one_role_need_columns(read):
    with pytest.raises(InputError, match=r'"z_cm" and "r_cm" each fit position.*columns ='):
        read(table("z_cm", "r_cm", "TC_K"), TRAVERSE_ROLES)


def test_once_columns_is_given_only_exact_names_fill_the_other_roles(read):
    content = table("z_cm", "r_cm", "TC_K", "emf", "U", "co2")
    found = read(content, TRAVERSE_ROLES, {"position": "Z", "temperature": "tc_k"})
    assert chosen(found) == {"position": 1, "temperature": 3, "co2": 6}


def test_a_named_axis_or_column_is_not_matched_again(read):
    assert chosen(read(table("time", "drum", "signal"), columns={"drum": 2})) == {"drum": 2, "signal": 3}
    assert chosen(read(table("signal", "other"), columns={"time": 1})) == {"time": 1}


def test_repeats_stand_side_by_side(saved):
    found = read_columns(
        saved("Title\n" + table("time", "a (mV)", "b [MV]")), SCAN_ROLES, {"signal": ["a", 3]}
    )
    assert found.series["signal"].values.tolist() == [[2, 3], [20, 30]]
    assert found.lines.tolist() == [3, 4]
    assert found.headers == ("time", "a (mV)", "b [MV]")


@pytest.mark.parametrize(
    ("columns", "units", "message"),
    [
        ({"singal": 2}, {}, 'columns.singal.*Did you mean "signal"'),
        ({}, {"tim": "s"}, 'units.tim.*Did you mean "time"'),
        ({"signal": "frist (mV)"}, {}, r'Did you mean "first \(mV\)"'),
        ({"signal": 4}, {}, "from 1 to 3"),
        ({"signal": 0}, {}, "from 1 to 3"),
        ({"signal": []}, {}, "empty"),
        ({"signal": [2, 3]}, {}, "same unit"),
        ({"time": 2, "signal": 2}, {}, "given for time already"),
    ],
)
def test_a_wrong_entry_is_refused_with_its_key(read, columns, units, message):
    with pytest.raises(InputError, match=message):
        read(table("time_s", "first (mV)", "second (V)"), columns=columns, units=units)


def test_units_may_respell_a_unit_or_replace_what_is_none(read):
    units = {"position": "micron", "emf": "mV", "velocity": "m/s"}
    content = table("position (µm)", "emf (type R)", "velocity_in")
    assert read(content, TRAVERSE_ROLES, units=units)[1] == units


@pytest.mark.parametrize(("header", "role"), [("velocty (m/s)", "velocity"), ("C02", "co2"), ("H20", "h2o")])
def test_a_misspelt_header_is_noted(read, header, role):
    assert f"If it is {role}," in read(table("position", "emf", header), TRAVERSE_ROLES)[2]
