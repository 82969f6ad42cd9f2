"""flamrad fit on a table of v·S0 and εp, alone and pooled with runs."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.optimize import curve_fit
from scipy.special import polygamma

import flamrad
from gray_rig import K, powder_run, warned

THICKNESS = np.linspace(0.5e-6, 5e-6, 8)


def gray(thickness, constant=K):
    return 1 - np.exp(-constant * thickness)


def table(thickness=THICKNESS, emittance=None, **more):
    emittance = gray(thickness) if emittance is None else emittance
    return pd.DataFrame(
        {"material": "ash", "absorption_thickness": thickness, "emittance_particles": emittance, **more}
    )


@pytest.fixture
def fitted(command, tmp_path):
    def fit(points, *others):
        text = points if isinstance(points, str) else points.to_csv(index=False)
        (tmp_path / "points.csv").write_text(text, encoding="utf-8")
        done = command("fit", tmp_path / "points.csv", *others, "-o", tmp_path / "pool.nc")
        assert done.status == 0, done.err
        return xr.load_dataset(tmp_path / "pool.nc")

    return fit


def test_stated_errors_give_weighted_least_squares(fitted):
    u = np.linspace(0.005, 0.03, 8)
    measured = gray(THICKNESS) + 0.5 * u * np.random.default_rng(2).normal(size=8)
    (constant,), ((variance,),) = curve_fit(gray, THICKNESS, measured, [1e5], sigma=u, absolute_sigma=True)
    ds = fitted(table(emittance=measured, u_emittance_particles=u, u_absorption_thickness=0))
    assert ds.absorption_constant[0] == pytest.approx(constant, rel=1e-6)
    assert ds.u_absorption_constant[0] == pytest.approx(variance**0.5, rel=0.05)
    assert ds.verdict == "good"
    assert np.isnan(ds.dispersion_constant[0])


def test_points_without_errors_get_typical_ones_that_do_not_average_away(fitted, command, tmp_path):
    ds = fitted(table(THICKNESS / 100))
    assert ds.u_absorption_constant[0] / K == pytest.approx(np.hypot(0.05, 0.06), rel=0.05)
    assert "taken as m" in warned(ds, "file_reading")
    assert flamrad.load_material(tmp_path / "pool.nc").measured().value == pytest.approx(K)
    assert command("verify", tmp_path / "pool.nc").status == 0
    printed = command("fit", tmp_path / "points.csv").out
    assert "emittance_particles in points.csv" in printed and "Nothing was written" in printed


def test_temperatures_give_sato_and_kunitomos_k(fitted):
    kelvin = np.linspace(1200, 1600, 8)
    eq19 = 1 - 15 / np.pi**4 * polygamma(3, 1 + 0.8 * kelvin * THICKNESS / 1.438777e-2)
    ds = fitted(table(emittance=eq19, **{"mean_temperature (degC)": kelvin - 273.15}))
    assert ds.dispersion_constant[0] == pytest.approx(0.8, rel=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "Material;Absorption thickness (µm);Emittance particles (%);u_emittance_particles\n"
        "ash;1,5;25,0;1,0\n",
        "material,absorption_thickness (cm),emittance_particles\nash,1.5e-4,0.25 ± 0.01\nnone,,\n",
        "material,absorption_thickness,emittance_particles,u_emittance_particles (%)\nash,1.5 um,0.25,4\n",
    ],
)
def test_a_point_may_be_written_in_any_usual_way(fitted, text):
    ds = fitted(text)
    found = [
        ds[name].item() for name in ("absorption_thickness", "emittance_particles", "u_emittance_particles")
    ]
    assert found == pytest.approx([1.5e-6, 0.25, 0.01])


@pytest.mark.parametrize(
    ("points", "words"),
    [
        (table(emittance=100 * gray(THICKNESS)), "emittance_particles (%)"),
        (table(1e6 * THICKNESS, gray(THICKNESS)), "absorption_thickness (um)"),
        (table(emittance=[0.1, None, *gray(THICKNESS[2:])]), "line 3: emittance_particles is empty"),
        (table(u_emittance_particles=-0.01), "negative"),
        (table(emittance=["n.d.", *gray(THICKNESS[1:])]), "line 2"),
        (table(verdict="check"), "Name the run's .nc file"),
        (table().drop(columns="material"), "no filled column material"),
    ],
)
def test_a_mistaken_table_is_refused_with_its_place_and_remedy(command, tmp_path, points, words):
    points.to_csv(tmp_path / "points.csv", index=False)
    done = command("fit", tmp_path / "points.csv")
    assert done.status != 0
    assert words in " ".join(done.err.split()) and "points.csv" in done.err


def test_a_curve_of_another_shape_is_called_a_poor_fit(fitted):
    assert "follow a trend" in warned(fitted(table(emittance=0.5 * gray(THICKNESS, 8e5))), "poor_fit")


def test_a_wild_point_is_named_once_and_can_be_excluded(fitted):
    wild = table(THICKNESS * [1, 1, 1, 1, 1, 1, 0.1, 1], gray(THICKNESS), u_emittance_particles=0.005)
    wild["u_absorption_thickness"] = 0.03 * wild.absorption_thickness
    ds = fitted(wild)
    assert "points/line 8 gives a K that is 10.00 times" in warned(ds, "outlier")
    assert not warned(ds, "poor_fit")
    ds = fitted(wild.assign(exclude=[""] * 6 + ["a misprint", ""]))
    assert (ds.verdict, ds.absorption_constant[0]) == ("good", pytest.approx(K))


def test_a_table_pools_with_a_run_and_their_difference_is_no_bias_of_the_two_layer_k(
    fitted, command, tmp_path
):
    flamrad.reduce(powder_run(typed=True, unstated="typical"), draws=100).to_netcdf(tmp_path / "run.nc")
    ds = fitted(table(emittance=gray(THICKNESS, 1.1 * K)), tmp_path / "run.nc")
    assert (ds.fit_points[0], ds.path_fit_points[0], ds.draws) == (11, 3, 100)
    assert ds.path_absorption_constant[0] == pytest.approx(K, rel=1e-3)
    assert 1.05 * K < ds.absorption_constant[0] < 1.1 * K
    alone = fitted(table(emittance=gray(THICKNESS, 1.1 * K)))
    assert ds.u_absorption_constant[0] < 1.15 * alone.u_absorption_constant[0]
