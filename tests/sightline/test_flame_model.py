"""The one model against closed forms, and against sums that are written out here, for each instrument."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import sigma
from scipy.integrate import quad

from bench_rig import planck
from flamrad.physics.gas import default_bands
from flamrad.sightline.flame_model import Changes, FlameModel
from flamrad.sightline.linearised import Linearised
from flamrad.sightline.media import Medium
from flamrad.sightline.passband import clear_passband, spectral_passband, total_passband
from flamrad.sightline.spectrograph import Calibrator, Spectrograph
from gray_rig import LENGTH, K, powder_run, quickly, traverse

GAS = {"co2": 0.09, "h2o": 0.18}
BANDS = [(0.4, 0.7), (0.7, 1.1), (0.9, 5), (8, 14), (0, np.inf)]  # µm


def layers(*kelvin, gas=None, wall=0.0, soot=0.0):
    share = np.full(len(kelvin), 1 / len(kelvin))
    return Medium(LENGTH * share, np.array(kelvin, float), None, 101325.0, gas or {}, soot, share, wall)


def pyrometer(medium, band):
    return FlameModel(medium, total_passband(band[0] * 1e-6, band[1] * 1e-6, default_bands()))


def spectrometer(medium, microns, slit=np.nan, **optics):
    grid = microns * 1e-6
    optics = Spectrograph(grid, np.full(grid.size, slit * 1e-6), **optics)
    return FlameModel(medium, spectral_passband(grid[0], grid[-1], optics.margins, default_bands()), optics)


def over(band, spectrum):
    edges = np.geomspace(max(band[0], 0.15), min(band[1], 3000), 12)
    return sum(quad(spectrum, *pair)[0] for pair in zip(edges, edges[1:], strict=False))  # noqa: RUF007


def soot_depth(microns, fraction):
    """Rayleigh's limit with Chang and Charalampopoulos's index, which is held beyond 0.4 and 30 µm."""
    log = np.log(np.clip(microns, 0.4, 30))
    n, k = np.polyval([0.0417, 0.027, 0.1263, 1.811], log), np.polyval([-0.01, 0.2309, 0.1213, 0.5821], log)
    square = (n + 1j * k) ** 2
    return 6 * np.pi / (microns * 1e-6) * ((square - 1) / (square + 2)).imag * fraction * LENGTH


@pytest.mark.parametrize("band", BANDS)
def test_a_pyrometer_sees_two_gray_layers_and_the_wall_behind_them(band):
    def seen(microns):
        near, far, wall = (planck(microns, kelvin) for kelvin in (1200, 1800, 1000))
        return -np.expm1(-0.4) * (near + np.exp(-0.4) * far) + np.exp(-0.8) * wall

    found = pyrometer(layers(1200, 1800, wall=1000), band).total(Changes(depth=0.8))
    assert found == pytest.approx([over(band, seen)], rel=1e-3)


@pytest.mark.parametrize("band", BANDS)
def test_a_pyrometer_sees_soot_on_both_sides_of_the_gas_models_limit(band):
    expected = over(band, lambda microns: -np.expm1(-soot_depth(microns, 5e-7)) * planck(microns, 1500))
    assert pyrometer(layers(1500, soot=5e-7), band).total() == pytest.approx([expected], rel=2e-3)


def test_a_silicon_pyrometer_on_soot_gives_k_with_the_gas_from_the_model():
    def reading(depth):
        def seen(microns):
            return -np.expm1(-soot_depth(microns, 5e-7) - depth) * planck(microns, 1500)

        return over((0.7, 1.1), seen)

    run = powder_run((2e-6,), pyrometer_band=["0.7 um", "1.1 um"])
    flame = {"pyrometer": None, "intensity": f"{reading(K * 2e-6 * LENGTH)} W/m^2/sr", "gas_only": "model"}
    run["measurement"] = [run["measurement"][1] | flame | {"traverse": traverse(soot=5e-7, **GAS)}]
    ds = quickly(run)
    assert ds.predicted_intensity[0] == pytest.approx(743, rel=0.005)
    assert [ds.absorption_constant[0], ds.path_absorption_constant[0]] == pytest.approx([K, K], rel=0.01)


@given(st.floats(600, 2400), st.floats(0, 3), st.floats(-1, 2), st.floats(0, 1e-6), st.floats(-2, 2))
def test_nothing_shows_before_a_wall_at_its_own_temperature(kelvin, depth, exponent, soot, amount):
    model = pyrometer(layers(kelvin, kelvin, gas=GAS, wall=kelvin, soot=soot), (0, np.inf))
    found = model.total(Changes(depth=depth, exponent=exponent, amount=amount))
    assert found == pytest.approx([sigma / np.pi * kelvin**4], rel=1e-3)


@pytest.mark.parametrize("microns", [np.linspace(0.4, 0.8, 50), np.linspace(0.7, 6, 300)])
@pytest.mark.parametrize("slit", [np.nan, 0.004])
def test_a_spectrometer_sees_a_cloud_with_a_power_law(microns, slit):
    found = spectrometer(layers(1700), microns, slit).spectrum(Changes(depth=0.3, exponent=1.2))
    expected = -np.expm1(-0.3 * (2 / microns) ** 1.2) * planck(microns, 1700)
    assert found[0] * 1e-6 == pytest.approx(expected, rel=4e-3)


def test_a_slit_keeps_a_bands_area_and_a_spectrum_adds_up_to_its_total():
    microns = np.linspace(3.5, 5.5, 800)
    sharp, blunt = (spectrometer(layers(1500, gas=GAS), microns, slit) for slit in (np.nan, 0.1))
    assert np.diff(blunt.spectrum()).max() < 0.7 * np.diff(sharp.spectrum()).max()
    for model in (sharp, blunt):
        assert np.trapezoid(model.spectrum()[0], microns * 1e-6) == pytest.approx(model.total()[0], rel=5e-3)


def test_particles_at_their_own_temperature_share_the_emission_with_what_else_absorbs():
    microns, medium = np.array([0.6, 2.0, 4.0]), replace(layers(1400), particle_temperature=2300.0)
    light = FlameModel(medium, clear_passband(microns * 1e-6)).light(Changes(depth=0.3, haze=0.9))
    mixed = (0.3 * planck(microns, 2300) + 0.9 * planck(microns, 1400)) / 1.2
    assert light.own[0, ::-1] / microns**2 * 1e6 == pytest.approx(-np.expm1(-1.2) * mixed, rel=2e-3)


def test_a_trial_does_not_depend_on_those_beside_it():
    model = pyrometer(layers(900, 1600, 1100, gas=GAS), (1, 8))
    trials = {"particle_excess": [0, 150, 0], "air": [0, 0, 1.0], "depth": [0.1, 0.2, 0.3]}
    alone = [model.total(Changes(**{name: row[at] for name, row in trials.items()}))[0] for at in range(3)]
    together = model.total(Changes(**{name: np.array(row) for name, row in trials.items()}))
    assert together == pytest.approx(alone, rel=1e-5)


@pytest.mark.parametrize("fault", [{"standard": 0.08}, {"second_order": 0.2}, {"compression": 0.3}])
def test_a_monochromators_faults_act_on_the_flame_and_on_the_blackbody(fault):
    microns, size = np.linspace(1.3, 7.5, 621), {"standard": 0, "second_order": 0, "compression": 0} | fault
    response, true = np.exp(-(np.log(microns / 3) ** 2)), 1273 * np.exp(size["standard"])

    def signal(light):
        ghost = np.where(microns >= 2.6, size["second_order"] / 2 * light(microns / 2), 0)
        linear = response * (light(microns) + ghost)
        return linear / (1 + size["compression"] * linear / np.max(response * planck(microns, true)))

    standard = signal(lambda at: planck(at, true))
    expected = signal(lambda at: 0.2 * planck(at, 1700)) / standard * planck(microns, 1273)
    source = Calibrator(1e6 * planck(microns, 1273), standard / standard.max(), 1273.0)
    found = spectrometer(layers(1700), microns, calibrator=source).spectrum(
        Changes(depth=-np.log(0.8), **fault)
    )
    beyond_filter = abs(microns - 2.5) > 0.11
    assert found[0, beyond_filter] * 1e-6 == pytest.approx(expected[beyond_filter], rel=2e-3)


def test_the_slopes_are_those_of_stefans_law():
    model = pyrometer(layers(1500), (0, np.inf))
    near = Linearised.about(
        lambda **changes: model.total(Changes(**changes)), {"depth": 0.5}, ("warming", "depth"), ["warming"]
    )
    assert near.slopes["warming"] / near.value == pytest.approx(4, rel=2e-3)
    assert near.slopes["depth"] / near.value == pytest.approx(1 / np.expm1(0.5), rel=0.01)
    assert near({"warming": 0.02}, curved=True) / near.value == pytest.approx([np.exp(0.08)], rel=2e-4)


def test_a_misspelt_parameter_is_an_error():
    with pytest.raises(TypeError, match="warmth"):
        Linearised.about(lambda **changes: Changes(**changes), {}, ["warmth"])


def test_a_logged_traverse_of_many_points_gives_what_a_coarse_one_does():
    def predicted(count):
        along = np.linspace(0, 1, count)
        columns = {"position (cm)": 20 * along, "temperature (K)": 1000 + 700 * np.sin(np.pi * along)}
        run = powder_run(())
        run["measurement"][0]["traverse"] = pd.DataFrame(columns | GAS)
        return quickly(run).predicted_intensity.item()

    assert predicted(3001) == pytest.approx(predicted(61), rel=1e-3)
