"""The path's K and the flame's own emittance, against sums that are written out here."""

import runpy

import numpy as np
import pandas as pd
import pytest
from pint import Quantity
from scipy.constants import sigma

import flamrad
from bench_rig import planck
from gray_rig import LENGTH, K, powder_run, quickly, traverse, warned

ALONG = np.linspace(0, 1, 41)
FINE = (np.arange(400) + 0.5) / 400
VISIBLE = np.linspace(0.5, 0.85, 120)  # µm; no gas radiates here


def peaked(share):
    return 1100 + 600 * np.sin(np.pi * share) ** 2


def lopsided(share):
    return 1100 + 600 * share


def jet(share):
    return np.exp(-(((share - 0.5) / 0.12) ** 2))


def spectrum(depth, kelvin=peaked, shape=np.ones_like, wall=300, rms=0.0):
    layers = depth * shape(FINE) / shape(FINE).sum()
    weights = np.exp(layers - np.cumsum(layers)) * -np.expm1(-layers)
    z = np.linspace(-5, 5, 81) if rms else np.zeros(1)
    chance = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
    own = chance @ (weights @ planck(VISIBLE, (kelvin(FINE) + rms * z[:, None])[..., None]))
    return own + np.exp(-depth) * planck(VISIBLE, wall)


def cloud_run(depths, kelvin=peaked, columns=None, setup=None, particles=None, **flame):
    def measurement(name, depth):
        seen = pd.DataFrame(
            {"wavelength (um)": VISIBLE, "intensity (W/m2/sr/um)": spectrum(depth, kelvin, **flame)}
        )
        return {"name": name, "spectrum": seen, "traverse": traverse(kelvin(ALONG), **(columns or {}))}

    breadth = LENGTH if particles is None else particles["breadth"].m_as("m")
    run = powder_run((), wall_temperature=f"{flame.get('wall', 300)} K", **(setup or {}))
    run["measurement"] = [measurement("gas", 0.0)] + [
        measurement(f"ash-{depth}", depth)
        | {
            "gas_only": "gas",
            "particles": {"material": "ash", "volume_fraction": depth / K / breadth} | (particles or {}),
        }
        for depth in depths
    ]
    return run


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"setup": {"mean": "arithmetic"}},
        {"kelvin": lopsided},
        {"wall": 1300},
        {"wall": 1800},
        {"rms": 120.0, "columns": {"temperature_rms (K)": 120.0}},
        {"shape": jet, "columns": {"particle_loading (g/m3)": jet(ALONG)}},
        {"shape": lambda share: 1.0 * (abs(share - 0.5) < 0.2), "particles": {"breadth": Quantity(8, "cm")}},
    ],
    ids=["peaked", "arithmetic", "lopsided", "hot wall", "hotter wall", "turbulent", "jet", "narrow cloud"],
)
def test_the_paths_k_is_the_true_one_where_the_two_layer_k_is_not(options):
    ds = quickly(cloud_run((0.05, 0.1, 0.2), **options)).sel(material="ash")
    assert ds.path_absorption_constant == pytest.approx(K, rel=0.006)
    assert not abs(ds.absorption_constant / K - 1) < 0.1


def test_a_biased_two_layer_k_says_so_and_its_interval_holds_the_truth():
    ds = flamrad.reduce(cloud_run((0.05, 0.1, 0.2)), draws=20)
    assert "above the path's" in warned(ds, "two_layer_biased")
    assert ds.absorption_constant_lower[0] < K < ds.absorption_constant_upper[0]
    assert ds.budget_absorption_constant.sel(source="the two-layer relation")[0] > 0.1 * K


def test_a_thick_cloud_that_dims_as_it_thickens_is_still_solved():
    depths = (0.5, 1.0, 4.0)
    assert np.trapezoid(spectrum(4.0), VISIBLE) < np.trapezoid(spectrum(2.0), VISIBLE)
    ds = quickly(cloud_run(depths))
    assert -np.log1p(-ds.path_emittance_particles.values[1:]) == pytest.approx(depths, rel=0.02)


def test_a_k_from_opaque_clouds_alone_is_flagged():
    ds = quickly(cloud_run((3.0, 6.0, 9.0)))
    assert ds.path_absorption_constant[0] == pytest.approx(K, rel=0.05)
    assert "outermost layer" in warned(ds, "path_not_solved")
    assert not warned(quickly(cloud_run((0.5, 1.0, 6.0))), "path_not_solved")


def test_the_end_that_faces_the_window_matters():
    run = cloud_run((0.5, 1.0), lopsided)
    for measurement in run["measurement"]:
        measurement["traverse"] = traverse(lopsided(1 - ALONG))
    assert quickly(run, setup__window_at="highest").path_absorption_constant[0] == pytest.approx(K, rel=0.01)
    assert quickly(run).path_absorption_constant[0] < 0.8 * K


def test_the_flames_own_emittance_leaves_out_the_wall():
    ds = quickly(cloud_run((0.3,), wall=1400))
    own = np.trapezoid(spectrum(0.3), VISIBLE) / np.trapezoid(
        planck(VISIBLE, ds.mean_temperature[1].item()), VISIBLE
    )
    assert ds.emittance_flame[1] == pytest.approx(own, rel=0.005)
    gray = {"name": "a", "pyrometer": f"{(0.3 * 1500**4 + 0.7 * 1000**4) ** 0.25} K", "temperature": "1500 K"}
    alone = quickly({"setup": {"wall_temperature": "1000 K"}, "measurement": [gray]})
    assert alone.emittance_flame[0] == pytest.approx(0.3)


def test_a_wall_as_bright_as_the_flame_gives_no_k():
    run = cloud_run((0.1,), lambda share: 1500 + 0 * share, wall=1500)
    run["measurement"][0]["spectrum"].iloc[:, 1] *= 0.999
    ds = quickly(run)
    assert ds.path_absorption_constant.isnull().all()
    assert "ash-0.1" in warned(ds, "path_not_solved")


@pytest.mark.parametrize(
    ("key", "value", "u", "unit"),
    [
        ("thermocouple.offset", 0, 6, "K"),
        ("setup.wall_temperature", 1100, 5, "K"),
        ("setup.pressure", 1, 0.05, "atm"),
        ("measurement.gas.pyrometer", 1140, 1, "K"),
    ],
)
def test_the_draws_follow_the_solution_as_reducing_again_does(key, value, u, unit):
    run = powder_run((2e-6,), wall_temperature="1100 K")
    for measurement, (reading, warmer) in zip(run["measurement"], [(1140, 0), (1190, 80)], strict=True):
        measurement |= {
            "pyrometer": f"{reading} K",
            "traverse": traverse(peaked(ALONG) + warmer, co2=0.09, h2o=0.18),
        }
    low, high = (quickly(run, **{key: f"{value + sign * u} {unit}"}) for sign in (-1, 1))
    drawn = flamrad.reduce(run, draws=100, overrides={key: f"{value} ± {u} {unit}"})
    for name, at in (("path_absorption_constant", 0), ("emittance_flame", 1), ("predicted_intensity", 1)):
        half = abs(high[name][at] - low[name][at]).item() / 2
        assert drawn[f"u_{name}"][at] == pytest.approx(half, rel=0.1, abs=1e-3 * drawn[name][at].item()), name


@pytest.mark.parametrize(("band", "kelvin"), [((0.45, 0.8), 1900), ((1.5, 2.5), 1300), ((8, 14), 1100)])
def test_k_is_fitted_over_the_measured_band(band, kelvin):
    microns, run = np.linspace(*band, 300), powder_run(typed=True)
    for measurement, fraction in zip(run["measurement"], (0, 1e-6, 2e-6, 3e-6), strict=True):
        emittance = 1 - 0.999 * np.exp(-4.9 * fraction * LENGTH / (microns * 1e-6))
        seen = pd.DataFrame(
            {"wavelength (um)": microns, "intensity (W/m2/sr/um)": emittance * planck(microns, kelvin)}
        )
        measurement |= {"pyrometer": None, "spectrum": seen, "temperature": f"{kelvin} K"}
    assert quickly(run).dispersion_constant[0] == pytest.approx(4.9, rel=0.002)


@pytest.mark.parametrize(
    ("cooler", "wall", "analysed"), [(150, 300, True), (-150, 300, True), (60, 1150, True), (150, 300, False)]
)
def test_unlike_flames_of_another_fuel_by_the_reference_solver(shared, cooler, wall, analysed):
    reference = runpy.run_path(shared / "reference/gas/malkmus.py")
    share, gas = (np.arange(60) + 0.5) / 60, {"co2": 0.13, "h2o": 0.09}

    def pyrometer(kelvin, depth):
        gases = reference["optical_depth"](np.full(60, LENGTH / 60), kelvin, **gas)
        tau = np.exp(-gases - depth * (share[:, None] + 0.5 / 60))
        own = np.sum(-np.diff(tau, axis=0, prepend=1) * reference["planck"](kelvin))
        return f"{(25 * np.pi * (own + tau[-1] @ reference['planck'](wall)) / sigma) ** 0.25} K"

    run = powder_run(wall_temperature=f"{wall} K", unstated="exact" if analysed else "typical")
    for measurement, fraction in zip(run["measurement"], (0, 1e-6, 2e-6, 3e-6), strict=True):
        shift = 150 - cooler * (fraction > 0)
        measurement["pyrometer"] = pyrometer(peaked(share) + shift, K * fraction * LENGTH)
        measurement["traverse"] = traverse(peaked(ALONG) + shift, **(gas if analysed else {}))
    ds = quickly(run).sel(material="ash")
    assert abs(ds.absorption_constant / K - 1) > 0.04
    if analysed:
        assert ds.path_absorption_constant == pytest.approx(K, rel=0.01)
    else:
        fuel = ds.budget_path_absorption_constant.sel(
            source="the gas that is assumed for want of an analysis"
        )
        assert abs(ds.path_absorption_constant - K) < 2 * fuel < 0.1 * K
        assert "9% CO2 and 18% H2O" in warned(ds, "gas_assumed")


def test_a_lone_flames_wall_is_taken_out_through_its_gas_analysis(shared):
    reference, gas = runpy.run_path(shared / "reference/gas/malkmus.py"), {"co2": 0.13, "h2o": 0.2}
    tau = np.exp(-reference["optical_depth"](np.array([LENGTH]), np.array([1700.0]), **gas)[0] - 0.03)
    own, wall = 25 * (1 - tau) @ reference["planck"](1700), 25 * tau @ reference["planck"](1300)
    run = powder_run((1e-6,), wall_temperature="1300 K")
    changes = {"pyrometer": None, "gas_only": None, "intensity": f"{own + wall} W/m^2/sr"}
    run["measurement"] = [run["measurement"][1] | changes | {"traverse": traverse(1700, **gas)}]
    assert quickly(run).emittance_flame[0] == pytest.approx(np.pi * own / sigma / 1700**4, rel=0.01)


def test_a_band_pyrometers_prediction_holds_the_wall_where_the_gas_model_ends():
    run = powder_run((), wall_temperature="1400 K", pyrometer_band=["0.6 um", "1.05 um"])
    run["measurement"][0] |= {"pyrometer": "1400 K", "traverse": traverse(co2=0.09, h2o=0.18)}
    assert quickly(run).intensity_ratio[0] == pytest.approx(1, abs=0.002)
