import numpy as np
import pytest

import flamrad
from bench_rig import flags_of
from traverse_rig import run_file

WIRE = 'shape = "cylinder"\ndiameter = "0.1 mm"\nvelocity = "4 m/s"\nemissivity = 0.25'


def reduce(rig, thermocouple, setup='wall_temperature = "300 K"', **columns):
    rig.table("t", **columns)
    text = (
        f'[setup]\n{setup}\n[thermocouple]\n{thermocouple}\n[[measurement]]\nname = "a"\ntraverse = "t.csv"'
    )
    return flamrad.reduce(run_file(rig, text), draws=0)


def test_the_reference_junctions_emf_is_added_not_its_temperature(rig):
    keys = 'type = "R"\nreference_junction = "25 degC"\ncorrected = true'
    ds = reduce(rig, keys, position__cm=[0, 1], emf__mV=[10.506 - 0.141, 17.451 - 0.141])
    assert ds.junction_temperature[0].values - 273.15 == pytest.approx([1000, 1500], abs=0.1)


def test_an_emf_beyond_the_curve_is_refused_by_line(rig):
    with pytest.raises(flamrad.InputError, match=r"t\.csv, line 3: the EMF is outside"):
        reduce(
            rig,
            'type = "R"\nreference_junction = "0 degC"\ncorrected = true',
            position__cm=[0, 1],
            emf__mV=[9, 41],
        )


@pytest.mark.parametrize(
    ("mean", "expected"), [("arithmetic", 1375), ("fourth-power", (1e12 / 4 + 0.75 * 1500**4) ** 0.25)]
)
def test_the_mean_is_the_trapezoid_rule_whatever_the_order_of_points(rig, mean, expected):
    ds = reduce(
        rig, "corrected = true", f'mean = "{mean}"', position__cm=[1, 0, 2], temperature__K=[1500, 1000, 1500]
    )
    assert ds.mean_temperature[0] == pytest.approx(expected)
    assert ds.gas_temperature[0].values.tolist() == [1500, 1000, 1500]


def test_still_gas_is_refused_where_the_correlation_gives_no_convection(rig):
    with pytest.raises(flamrad.InputError, match="line 2: the radiation correction has no solution"):
        reduce(rig, WIRE, position__cm=[0, 1], temperature__K=1500, **{"velocity__m/s": [0, 4]})


def test_a_coated_wire_gives_the_gas_temperature_of_the_bare_one(rig):
    bare = reduce(rig, WIRE.replace("0.1 mm", "0.075 mm"), position__cm=[0, 1], temperature__K=1500)
    readings = '{ coated = "1450 K", bare = "1500 K", '
    readings += 'bare_diameter = "0.075 mm", bare_emissivity = 0.25, velocity = "4 m/s" }'
    coated = reduce(rig, WIRE.replace("0.25", readings), position__cm=[0, 1], temperature__K=1450)
    assert coated.mean_temperature[0] == pytest.approx(float(bare.mean_temperature[0]), abs=0.01)
    # Grosshandler's form, with h/h' = (d'/d)^(2/3) and h from the bare wire's own balance.
    loss, coated_loss = 1500.0**4 - 300.0**4, 1450.0**4 - 300.0**4
    h = 0.825 * 0.25 * loss / (float(bare.mean_temperature[0]) - 1500)
    assert coated.coating_emissivity[0] == pytest.approx(
        (0.25 * 0.825 * loss + h * 50) / coated_loss, rel=0.01
    )


def test_a_traverse_much_shorter_than_the_path_is_flagged(rig):
    ds = reduce(
        rig, "corrected = true", 'path_length = "20 cm"', position__mm=[0, 20], temperature__K=[1400, 1500]
    )
    assert flags_of(ds, "a") == {"traverse_span"}


def test_the_error_of_a_uniform_layer_is_that_of_the_mean_where_the_flame_is_thin(rig):
    kelvin = np.array([1000, 1600, 1000])
    ds = reduce(
        rig, "corrected = true", 'mean = "arithmetic"', position__cm=[0, 5, 10], temperature__K=kelvin
    )
    assert ds.uniform_error[0] == pytest.approx(1300**4 / ((1000**4 + 1600**4) / 2) - 1, abs=1e-3)
