"""A K that the points do not determine is a bound, or nothing, and never a plain value."""

import numpy as np
import pytest
from scipy.stats import norm

import flamrad
from flamrad.errors import InputError
from flamrad.numerics.curve_fit import Errors, Points, fit_curve
from flamrad.numerics.wild_point import worst_outlier
from flamrad.physics.radiation.emittance import cloud_emittance
from gray_rig import LENGTH, K, powder_run, quickly, reading, warned

CONSTANTS = ("path_absorption_constant", "absorption_constant", "dispersion_constant")


def points(x, y, u_x=0.0, u_y=0.0):
    x, y, u_x, u_y = (np.array(part, float) for part in np.broadcast_arrays(np.atleast_1d(x), y, u_x, u_y))
    return Points(x, y, u_x, u_y, Errors.independent(u_x, u_y))


def estimate(*arguments, most=np.inf):
    return fit_curve(cloud_emittance, points(*arguments)).estimate(most)


def clouds(*depths):
    return powder_run([depth / K / LENGTH for depth in depths], typed=True, unstated="typical")


def showing(*emittances):
    run = clouds(*(0.1 * (1 + number) for number in range(len(emittances))))
    for measurement, alone in zip(run["measurement"][1:], emittances, strict=True):
        measurement["pyrometer"] = reading(1 - 0.91 * (1 - alone))
    return run


def has_no_value(ds):
    return all(ds[f"{kind}{name}"].isnull().all() for name in CONSTANTS for kind in ("", "u_"))


def test_one_points_interval_is_that_of_its_emittance_through_the_curve():
    reach = norm.ppf(0.975) * 0.05
    found = estimate(1.0, 0.7, 0.0, 0.05)
    assert (found.lower, found.upper) == pytest.approx(-np.log1p([reach - 0.7, -reach - 0.7]))
    opaque, faint = estimate(1.0, 0.98, 0.0, 0.05), estimate(1.0, 0.02, 0.0, 0.05)
    assert (opaque.lower, opaque.upper) == pytest.approx((-np.log1p(reach - 0.98), np.inf))
    assert (faint.lower, faint.upper) == pytest.approx((0, -np.log1p(-reach - 0.02)))
    assert found.determined and not opaque.determined and not faint.determined


def test_a_point_that_fell_beyond_the_curve_by_chance_gives_no_sharp_bound():
    # Twice the log of the ratio of likelihoods, against the best that is possible, is 1.96² at the bound.
    bound = 1.09 - 0.05 * np.hypot(norm.ppf(0.975), 0.09 / 0.05)
    assert estimate(1.0, 1.09, 0.0, 0.05).lower == pytest.approx(-np.log1p(-bound), rel=1e-3)
    assert np.isnan(estimate(1.0, 1.2, 0.0, 0.05).lower)


@pytest.mark.parametrize("thickest", [0.01, 0.5, 3.0, 12.0])
def test_the_interval_holds_the_truth_from_the_noise_to_opaque_clouds(thickest):
    random, x = np.random.default_rng(7), thickest * np.array([0.5, 0.75, 1.0])
    held = []
    for _ in range(120):
        y = cloud_emittance(x * random.normal(1, 0.04, 3)) + random.normal(0, 0.02, 3)
        found = estimate(x, y, 0.04 * x, 0.02)
        held.append(found.lower <= 1 <= found.upper)
    assert np.mean(held) > 0.92


@pytest.mark.parametrize("draws", [0, 100])
@pytest.mark.parametrize("depths", [(4,), (3, 4, 5), (8, 16)])
def test_opaque_clouds_give_a_lower_bound(depths, draws):
    ds = flamrad.reduce(clouds(*depths), draws=draws)
    assert has_no_value(ds)
    assert 1.5 / min(depths) * K < ds.absorption_constant_lower[0] < K
    assert ds.absorption_constant_upper[0] == ds.dispersion_constant_upper[0] == np.inf
    assert ds.verdict == "check"
    assert "at least" in warned(ds, "no_fit") + warned(ds, "flagged_points")
    with pytest.raises(InputError, match=r"not determined.*at least"):
        flamrad.load_material(ds)


def test_thin_clouds_among_opaque_ones_still_determine_k():
    run = clouds(0.3, 0.6, 4, 8)
    for measurement in run["measurement"][1:]:
        measurement["particles"]["volume_fraction"] = f"{measurement['particles']['volume_fraction']} ± 3 %"
    ds = flamrad.reduce(run, draws=100)
    assert ds.absorption_constant[0] == pytest.approx(K, rel=0.01)
    assert ds.u_absorption_constant[0] < 0.15 * K


def test_particles_lost_in_the_noise_give_an_upper_bound():
    run = showing(0.0002)
    run["measurement"][1]["pyrometer"] += " ± 0.2 %"
    ds = flamrad.reduce(run, draws=100)
    assert has_no_value(ds)
    assert ds.absorption_constant_lower[0] == 0
    assert 0.0002 / 0.1 * K < ds.absorption_constant_upper[0] < 0.1 * K
    assert "at most" in warned(ds, "no_fit")


@pytest.mark.parametrize("emittances", [(3,), (1.5, 2.2, 3), (-0.05, -0.06, -0.08)])
def test_emittances_that_no_cloud_has_give_no_k_and_no_second_warning(emittances):
    ds = flamrad.reduce(showing(*emittances), draws=100)
    assert has_no_value(ds)
    assert ds.verdict == "check"
    assert not warned(ds, "no_fit") and not warned(ds, "poor_fit") and not warned(ds, "outlier")


@pytest.mark.parametrize("too_low", [1e3, 1e6])
def test_a_k_beyond_any_solid_is_withheld_and_the_loadings_unit_is_blamed(too_low):
    run = clouds(0.1, 0.2, 0.4)
    for measurement in run["measurement"][1:]:
        measurement["particles"]["volume_fraction"] /= too_low
    ds = quickly(run)
    assert has_no_value(ds)
    assert np.isnan(ds.absorption_constant_lower[0])
    assert "mg for g" in warned(ds, "no_fit")


def test_without_draws_k_has_no_uncertainty_at_all():
    ds = quickly(clouds(0.1, 0.2, 0.4))
    for name in CONSTANTS:
        assert ds[name][0] > 0
        assert all(np.isnan(ds[other][0]) for other in (f"u_{name}", f"{name}_lower", f"{name}_upper"))
    assert "no ± worked out" in flamrad.load_material(ds).measured().statement


def test_loadings_that_scatter_without_a_stated_error_favour_no_spectrum_and_raise_no_warning():
    from flamrad.stages import fit_constants

    random, ds = (
        np.random.default_rng(11),
        quickly(clouds(0.2, 0.5, 0.9, 1.3)).drop_dims("fault", errors="ignore"),
    )
    for _ in range(25):
        fitted = fit_constants(
            ds.assign(absorption_thickness=ds.absorption_thickness * random.normal(1, 0.05, 5))
        )
        assert fitted.favoured_form[0] != "dispersive"
        assert not warned(fitted, "poor_fit") and not warned(fitted, "outlier")


def test_scatter_like_the_stated_errors_makes_no_outlier():
    random, x = np.random.default_rng(5), np.linspace(0.02, 0.12, 6)
    found = [
        worst_outlier(points(x, cloud_emittance(x * random.normal(1, 0.05, 6)), 0.05 * x)) for _ in range(300)
    ]
    assert sum(map(bool, found)) <= 1


def test_points_that_do_not_follow_the_curve_give_no_bound():
    # An opaque cloud behind a cool edge looks like this, and its K is far above any that the points suggest.
    ds = flamrad.reduce(showing(0.4, 0.2, 0.1, 0.05), draws=100)
    assert has_no_value(ds)
    assert np.isnan(ds.absorption_constant_upper[0])
    assert ds.verdict == "check"


def test_before_a_wall_hotter_than_the_flame_the_paths_k_serves_every_command(command, tmp_path):
    depths, wall = (0.2, 0.5, 1.0), (1800 / 1500) ** 4
    run = clouds(*depths)
    run["setup"] |= {"far_wall_temperature": "1800 K", "wall_temperature": "1800 K"}
    run["measurement"] = [
        flame
        | {"gas_only": "model", "composition": {"co2": 1e-9, "h2o": 0}}
        | {"pyrometer": reading(1 + (wall - 1) * np.exp(-depth))}
        for flame, depth in zip(run["measurement"][1:], depths, strict=True)
    ]
    ds = flamrad.reduce(run, draws=100, overrides={"setup.far_wall_temperature": "1800 ± 5 K"})
    ds.to_netcdf(file := tmp_path / "run.nc")
    assert np.isnan(ds.absorption_constant[0])
    assert not warned(ds, "no_fit") and not warned(ds, "incomplete")
    assert command("fit", file, "-o", tmp_path / "pool.nc").status == 0
    for source in (file, tmp_path / "pool.nc"):
        assert flamrad.load_material(source).measured().value == pytest.approx(K, rel=0.01)
    asked = ("--temperature", "1500 K", "--volume-fraction", "1e-5", "--size", "0.2 m")
    assert command("cloud", file, *asked).status == 0
