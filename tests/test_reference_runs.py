"""The reference campaigns and the measured runs, unchanged, against their published answers."""

import numpy as np
import pandas as pd
import pytest

import flamrad
from bench_rig import flags_of


def reduced(folder, overrides=()):
    # The campaigns were simulated with RADCAL's gas.
    gas = {"setup.gas_bands": "radcal"} if "campaigns" in folder.parts else {}
    return flamrad.reduce(folder / "run.toml", draws=20, overrides=gas | dict(overrides))


@pytest.fixture(scope="module")
def furnace(shared):
    return reduced(shared / "reference/campaigns/furnace")


@pytest.mark.parametrize("campaign", ["furnace", "powders"])
def test_a_campaign_meets_its_tolerances(shared, furnace, campaign):
    folder = shared / "reference/campaigns" / campaign
    ds = furnace if campaign == "furnace" else reduced(folder)
    truth = pd.read_csv(folder / "truth/measurements.csv", index_col=0)
    tolerances = {
        "mean_temperature": {"abs": 3},
        "total_intensity": {"rel": 0.01},
        "emittance_total": {"rel": 0.015},
        "emittance_particles": {"rel": 0.03, "abs": 0.003},
        "absorption_thickness": {"rel": 0.003},
    }
    for name in truth.columns:
        found = ds[name].sel(measurement=list(truth.index)).values
        assert found == pytest.approx(truth[name].to_numpy(), nan_ok=True, **tolerances[name]), name
    constants = pd.read_csv(folder / "truth/materials.csv", index_col=0).absorption_constant
    assert ds.absorption_constant.sel(material=list(constants.index)).values == pytest.approx(
        constants, rel=0.05
    )
    assert set(ds.favoured_form.values) == {"gray"}
    assert ds.verdict == "good"


def test_the_furnaces_intervals_hold_its_k_with_no_assumed_errors(shared):
    folder = shared / "reference/campaigns/furnace"
    true = pd.read_csv(folder / "truth/materials.csv", index_col=0).absorption_constant["coal"]
    ds = reduced(folder, {"setup.unstated": "exact"}).sel(material="coal")
    assert ds.absorption_constant_lower < true < ds.absorption_constant_upper
    assert ds.path_absorption_constant == pytest.approx(true, rel=0.01)


def test_the_wavelength_scale_is_within_two_hundredths_of_a_micron(shared, furnace):
    truth = pd.read_csv(shared / "reference/campaigns/furnace/truth/wavelength.csv")
    truth = truth[truth.wavelength.between(1.25, 7.5)]
    found = np.interp(truth.time, furnace.scan_elapsed[0], furnace.wavelength)
    assert np.abs(found - truth.wavelength).max() < 0.02


@pytest.mark.parametrize("prism", ["KBr", "CaF2", "LiF"])
def test_the_wrong_prism_is_refused(shared, prism):
    with pytest.raises(flamrad.InputError, match=r"polystyrene scan .* does not fit"):
        reduced(shared / "reference/campaigns/furnace", overrides={"calibration.drum.prism": prism})


@pytest.mark.parametrize(
    "film", ["blackbody.csv", "coal-27-scan1.csv", "coal-87-scan2.csv", "clean-58-scan1.csv"]
)
def test_a_scan_that_is_not_of_polystyrene_is_refused(shared, film):
    overrides = {"calibration.wavelength.with_film.file": film}
    with pytest.raises(flamrad.InputError, match=r"polystyrene scan .* does not fit"):
        reduced(shared / "reference/campaigns/furnace", overrides=overrides)


def test_clean_flames_radiate_what_their_traverses_predict(furnace):
    clean = furnace.isel(measurement=furnace.particle_material.values == "")
    assert (clean.total_intensity / clean.predicted_intensity).values == pytest.approx(np.ones(5), abs=0.05)
    assert (furnace.verdict, furnace.suspects) == ("good", "")


def test_gray_coal_has_a_flat_continuum(furnace):
    coal = furnace.isel(measurement=furnace.particle_material.values == "coal")
    assert coal.continuum_exponent.values == pytest.approx(np.zeros(4), abs=0.05)
    assert coal.continuum_coefficient.values == pytest.approx(261799 * coal.volume_fraction.values, rel=0.02)


def test_the_model_can_stand_in_for_the_clean_flame_and_confirms_the_thermocouple(shared, furnace):
    overrides = {"measurement.coal-58.gas_only": "model", "measurement.coal-58.setup.retrieve": "profile"}
    ds = reduced(shared / "reference/campaigns/furnace", overrides=overrides).sel(measurement="coal-58")
    truth = pd.read_csv(shared / "reference/campaigns/furnace/truth/measurements.csv", index_col=0).loc[
        "coal-58"
    ]
    assert ds.emittance_particles == pytest.approx(truth.emittance_particles, abs=0.003)
    assert ds.emittance_gas != furnace.emittance_gas.sel(measurement="coal-58")
    assert ds.retrieved_temperature == pytest.approx(truth.mean_temperature, rel=0.01)
    # RADCAL's bands are good to 16 %, and the intensity goes as about T⁴.
    assert ds.u_retrieved_temperature / ds.retrieved_temperature == pytest.approx(0.16 / 4, rel=0.3)


def test_two_blackbodies_calibrate_the_next_days_spectra(shared):
    ds = reduced(shared / "real/ftir-two-blackbodies")
    assert ds.brightness_temperature.values[:2] == pytest.approx([373.1, 345.0], abs=0.3)
    granite = ds.sel(measurement="granite")
    assert granite.emittance_total == pytest.approx(0.936, abs=0.005)
    assert granite.spectral_emittance.idxmin() == pytest.approx(9.2, abs=0.1)
    assert ds.emittance_total.sel(measurement="day2-warm") > 1  # by less than its ±
    assert "emittance_above_one" not in flags_of(ds, "day2-warm")


def test_a_furnace_with_no_gas_temperature_gives_brightness_but_no_emittance(shared):
    ds = reduced(shared / "real/furnace-series")
    assert ds.brightness_temperature.values - 273.15 == pytest.approx([693.8, 593.1], abs=1)
    assert ds.emittance_total.isnull().all()


def test_pool_fire_temperatures_are_within_three_kelvin_of_nists(shared):
    folder = shared / "real/nist-pool-fires"
    ds = reduced(folder)
    for fuel in ("methanol", "ethanol", "acetone"):
        nist = pd.read_csv(folder / f"{fuel.title()}_30_cm_TC_r=0_cm_Sung_2024.csv")
        found = ds.gas_temperature.sel(measurement=fuel).values[: len(nist)]
        in_line = ~((fuel == "methanol") & (nist.z_cm == 2))  # its published correction is an outlier
        assert found[in_line] == pytest.approx(nist.TG_K[in_line], abs=3)
    assert "velocity_extrapolated" in flags_of(ds, "methanol")
    assert "velocity_extrapolated" not in flags_of(ds, "acetone")
