"""Conduction, and wires of several sizes, through the whole reduction. The readings are simulated."""

import numpy as np
import pytest
from scipy.constants import sigma
from scipy.optimize import brentq

import flamrad
from bench_rig import flags_of
from flamrad.physics.thermocouples.convection import gas_properties
from traverse_rig import reduce_traverse, status_of

EXACT = 'unstated = "exact"'
FLOW = 'shape = "cylinder"\ncorrelation = "kramers"\nvelocity = "4 m/s"\n'
WIRE = FLOW + 'diameter = "0.1 mm"\nemissivity = 0.25\n'
SUPPORTS = 'support_diameter = "1 mm"\nconductivity = "70 W/m/K"\n'
POINTS = {"position__cm": [0, 1], "temperature__K": [1400, 1500]}
GAS = np.array([1200.0, 1700.0, 1500.0])


def reading(gas, microns, emissivity=0.3):
    def imbalance(junction):
        conductivity, _, kinematic, prandtl = gas_properties().at((gas + junction) / 2)
        nusselt = 0.42 * prandtl**0.2 + 0.57 * prandtl ** (1 / 3) * np.sqrt(4 * microns * 1e-6 / kinematic)
        return nusselt * conductivity / (microns * 1e-6) * (gas - junction) - emissivity * sigma * (
            junction**4 - 300**4
        )

    return brentq(imbalance, 300, gas)


def wires(rig, keys, sizes=(50, 150), stated=None, emissivities=(0.3, 0.3, 0.3), draws=0, setup=EXACT):
    columns = {
        f"T{n}__K": [reading(gas, size, emissivities[n]) for gas in GAS] for n, size in enumerate(sizes)
    }
    diameters = ", ".join(f'"{size} um"' for size in stated or sizes)
    entry = f"columns = {{ temperature = {list(range(2, 2 + len(sizes)))} }}"
    keys = f"{keys}\ndiameters = [{diameters}]"
    return reduce_traverse(rig, setup, keys, "", entry, draws, position__cm=[0, 1, 2], **columns)


def test_conduction_adds_to_an_unchanged_radiation_correction(rig):
    plain = reduce_traverse(rig, "", WIRE, **POINTS)
    mounted = reduce_traverse(rig, "", WIRE + SUPPORTS + 'wire_length = "6 mm"', **POINTS)
    assert mounted.radiation_correction.values == pytest.approx(plain.radiation_correction.values)
    assert mounted.conduction_correction.min() > 10
    assert (mounted.gas_temperature - plain.gas_temperature).values == pytest.approx(
        mounted.conduction_correction.values
    )
    assert status_of(mounted, "small_conduction") == "passed"
    assert status_of(plain, "small_conduction") == "not possible"
    assert "wire_length" in plain.check_needs.sel(check="small_conduction").item()


def test_the_wires_length_carries_its_uncertainty_into_the_gas_temperature(rig):
    def mounted(length, draws=0):
        return reduce_traverse(
            rig, EXACT, f'{WIRE}{SUPPORTS}wire_length = "{length} mm"', draws=draws, **POINTS
        )

    half_range = (mounted(4.8).gas_temperature - mounted(5.2).gas_temperature).values / 2
    drawn = mounted("5 ± 0.2", 100)
    assert drawn.u_gas_temperature.values == pytest.approx(half_range, rel=0.05)
    assert drawn.u_conduction_correction.values == pytest.approx(half_range, rel=0.05)


@pytest.mark.parametrize(
    ("mm", "emissivity", "flags"),
    [(5, 0.25, set()), (5, 0.9, {"within_uncertainty"}), (1.5, 0.9, {"conduction"})],
)
def test_conduction_is_noted_while_the_uncertainty_holds_it_and_then_flagged(rig, mm, emissivity, flags):
    keys = f'{WIRE}{SUPPORTS}wire_length = "{mm} mm"\nsupport_emissivity = {emissivity}'
    assert flags_of(reduce_traverse(rig, "", keys, **POINTS), "a") == flags


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (WIRE + 'wire_length = "5 mm"', "thermocouple.conductivity: is missing"),
        (WIRE + SUPPORTS, "thermocouple.wire_length: is missing"),
        (WIRE + SUPPORTS + 'wire_length = "5 um"', "less than the wire's diameter"),
        (
            WIRE.replace('"cylinder"\ncorrelation = "kramers"', '"sphere"')
            + SUPPORTS
            + 'wire_length = "5 mm"',
            "no bead",
        ),
        (WIRE + "zero_diameter = true", "needs the wires' sizes"),
        ("corrected = true\nzero_diameter = true", "is for raw readings"),
        (WIRE + 'diameters = ["50 um", "100 um"]', "lists 2, and needs as many columns of readings, not 1"),
    ],
)
def test_keys_that_cannot_give_an_answer_are_refused(rig, keys, message):
    with pytest.raises(flamrad.InputError, match=message):
        reduce_traverse(rig, "", keys, **POINTS)


def test_two_wires_give_the_gas_temperature_without_an_emissivity(rig):
    ds = wires(rig, FLOW + "zero_diameter = true")
    assert ds.gas_temperature[0].values == pytest.approx(np.tile(GAS, 2), abs=0.01)
    assert ds.zero_diameter_correction[0, 1] == pytest.approx(1700 - reading(1700, 50), abs=0.01)
    assert status_of(ds, "wires_agree") == "not possible"
    assert flags_of(ds, "a") == set()


def test_without_a_velocity_the_uncertainty_of_the_law_holds_the_truth(rig):
    ds = wires(rig, 'shape = "cylinder"\nzero_diameter = true', draws=100, setup="")
    miss, u = abs(ds.gas_temperature[0, :3].values - GAS), ds.u_gas_temperature[0, :3].values
    assert (miss < 2 * u).all()
    assert (u < 0.02 * GAS).all()


def test_each_wires_calibration_error_is_magnified_by_the_extrapolation(rig):
    ds = wires(rig, FLOW + 'zero_diameter = true\noffset = "0 ± 2 K"', draws=200)
    thin, thick = (1200 - reading(1200, size) for size in (50, 150))
    assert ds.u_gas_temperature[0, 0] == pytest.approx(2 * np.hypot(thin, thick) / (thick - thin), rel=0.2)


def test_a_diameter_column_serves_as_well_and_a_lone_wire_is_refused_by_line(rig):
    def reduce(positions, sizes):
        readings = [reading(1600, size) for size in sizes]
        keys = FLOW + "zero_diameter = true"
        return reduce_traverse(
            rig, "", keys, position__cm=positions, temperature__K=readings, diameter__um=sizes
        )

    assert reduce([0, 1, 1, 0], [50, 50, 100, 200]).gas_temperature.values == pytest.approx(1600, abs=0.01)
    with pytest.raises(flamrad.InputError, match="line 4: only one size of wire"):
        reduce([0, 0, 1], [50, 100, 50])


@pytest.mark.parametrize(
    ("sizes", "stated", "message"),
    [
        ((50, 150), (150, 50), "which diameter goes with which"),
        ((100, 110), None, "too alike in size"),
        ((25, 1000), (100, 140), "differ too much"),
    ],
)
def test_wires_that_cannot_be_extrapolated_give_no_number(rig, sizes, stated, message):
    with pytest.raises(flamrad.InputError, match=message):
        wires(rig, FLOW + "zero_diameter = true", sizes, stated)


@pytest.mark.parametrize("method", ["zero_diameter = true", "emissivity = 0.3"])
def test_a_blackened_wire_among_three_is_flagged(rig, method):
    sizes = (50, 100, 200)
    assert status_of(wires(rig, FLOW + method, sizes), "wires_agree") == "passed"
    assert "wires_disagree" in flags_of(wires(rig, FLOW + method, sizes, None, (0.3, 0.3, 0.6)), "a")


@pytest.mark.parametrize("case", ["short-wire", "half-traverse"])
def test_the_reference_trials_give_their_mean_temperature(shared, case):
    ds = flamrad.reduce(shared / "reference/trials" / case, draws=0)
    assert ds.mean_temperature.sel(measurement="gas") == pytest.approx(1560.78, rel=0.005)


def test_the_sizes_in_a_column_err_apart_from_each_other(rig):
    def reduce(setup, thick, draws):
        keys = FLOW + 'zero_diameter = true\noffset = "0 ± 0 K"'
        columns = {"position__cm": 0, "temperature__K": [1650, 1600], "diameter__um": [50, thick]}
        return reduce_traverse(rig, setup, keys, draws=draws, **columns)

    one_size = abs(reduce(EXACT, 105, 0).mean_temperature - reduce(EXACT, 95, 0).mean_temperature).item() / 2
    assert reduce("", 100, 200).u_mean_temperature[0] > np.sqrt(2) * one_size
