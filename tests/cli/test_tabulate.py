import json
import shlex

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pint import Quantity
from scipy.constants import Stefan_Boltzmann
from scipy.special import polygamma

from fitted_materials import fitted_dataset
from flamrad import InputError
from flamrad.cli import main
from flamrad.dataset.material_records import materials_json
from flamrad.gas import predict_spectrum
from flamrad.modelling import typed_values
from flamrad.modelling.tabulation import mixture
from flamrad.physics.gray_gases import minimax
from flamrad.units.kinds import LENGTH

GAS = {"co2": 0.1, "h2o": 0.2}
OPTIONS = {
    "--material": "carbon",
    "--gas": "CO2=10 %, h2o=0.2",
    "--loading": "0, 0.9, 18 g/m^3",
    "--temperature": "500 to 2200 K",
    "--length": "5 cm to 20 m",
}
ABSORPTION = 2e5 * np.array([0, 0.9e-3, 18e-3]) / 1800  # the path's K, and not the two-layer 2.5e5


def arguments(folder, output, changes):
    (folder / "k.json").write_text(materials_json(fitted_dataset()))
    options = [part for pair in (OPTIONS | changes).items() if pair[1] for part in pair]
    return ["tabulate", str(folder / "k.json"), *options, "-o", str(folder / output)]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tabulate")
    with pytest.raises(SystemExit):
        main(arguments(folder, "table.npz", {}))
    return dict(np.load(folder / "table.npz"))


@pytest.fixture
def few_trials(monkeypatch):
    monkeypatch.setattr(minimax, "_POOL", 150)
    monkeypatch.setattr(minimax, "_POWERS", (4,))


def narrow_bands(temperature, length, absorption, **more):
    layer = Quantity(length[..., None], "m"), Quantity(temperature[..., None], "K")
    return predict_spectrum(*layer, GAS, particles=Quantity(absorption, "1/m"), **more)


def test_the_gray_gases_give_the_narrow_bands_emissivity_within_the_stated_error(table):
    rng = np.random.default_rng(0)
    temperature = np.r_[500, 500, 2200, 2200, rng.uniform(500, 2200, 300)]
    length = np.r_[0.05, 20, 0.05, 20, 0.05 * 400 ** rng.uniform(size=300)]
    weights = np.polynomial.polynomial.polyval(temperature / 1000, table["gray_weights"].T)
    assert weights.min() > -1e-7
    np.testing.assert_allclose(weights.sum(axis=0), 1)
    errors = [
        np.sum(weights * -np.expm1(-np.outer(gray, length)), axis=0)
        / narrow_bands(temperature, length, own).emissivity.m
        - 1
        for gray, own in zip(table["gray_absorption"], ABSORPTION, strict=True)
    ]
    assert table["worst_error"] / 2 < np.abs(errors).max() <= table["worst_error"] <= 0.03


def test_the_bands_cover_the_spectrum_and_add_up_to_the_emissivity(table):
    temperature, length = table["temperature"], table["length"][:, None]
    assert table["band_edges"][[0, -1]].tolist() == [0, np.inf]
    np.testing.assert_allclose(table["band_fraction"].sum(axis=1), 1)
    for at, absorption in enumerate(ABSORPTION):
        wanted = narrow_bands(temperature, length, absorption)
        emitting = -np.expm1(-table["band_absorption"][at] * length[..., None])
        np.testing.assert_allclose(
            np.sum(table["band_fraction"] * emitting, -1), wanted.emissivity.m, rtol=1e-3
        )
        thin = np.sum(table["band_fraction"] * table["band_planck_mean"][at], -1)
        np.testing.assert_allclose(thin, wanted.planck_mean_absorption.m[0], rtol=2e-3)


def test_a_bands_coefficient_gives_that_bands_emission(table):
    band = table["band_edges"].tolist().index(4.1)
    temperature, length = table["temperature"], table["length"][3]
    wanted = narrow_bands(temperature, length, 0.0, band=(Quantity(4.1, "um"), Quantity(5, "um")))
    black = table["band_fraction"][:, band] * Stefan_Boltzmann * temperature**4 / np.pi
    found = black * -np.expm1(-table["band_absorption"][0, 3, :, band] * length)
    np.testing.assert_allclose(found, wanted.band_intensity.m, rtol=1e-3)


def test_the_file_states_its_model_and_what_was_extrapolated(table):
    said = " ".join(table["extrapolated"])
    assert "at temperatures from 1250 to 1500 K, and are used from 500 to 2200 K" in said
    assert "from 1e-06 to 8e-06 m, and are used from 2.5e-08 to 0.0002 m" in said
    assert "falls with wavelength" in " ".join(table["warnings"])
    assert table["gas_model"] == "em2c-fit"


def test_the_two_layer_k_is_used_only_with_a_warning(command, tmp_path, few_trials):
    changes = {
        "--material": "ash",
        "--loading": "10 ppm",
        "--temperature": "1000-1100 K",
        "--length": "0.1-0.2 m",
    }
    outcome = command(*arguments(tmp_path, "t.json", changes | {"--bands": "radcal", "--edges": "4 5 um"}))
    table = json.loads((tmp_path / "t.json").read_text(), parse_constant=pytest.fail)
    assert table["particle_absorption"] == pytest.approx([0.3])
    assert (table["gas_model"], table["loading"], table["band_edges"]) == ("radcal", [None], [0, 4, 5, None])
    assert not [text for text in table["extrapolated"] if "measured" in text]
    for said in (outcome.err, " ".join(table["warnings"])):
        assert "two-layer K is used" in said and "Reduce the run again" in said and "few points" in said


def test_particles_in_a_clear_gas_are_one_gray_gas(command, tmp_path, few_trials):
    assert command(*arguments(tmp_path, "t.npz", {"--gas": "n2=1"})).status == 0
    np.testing.assert_allclose(np.load(tmp_path / "t.npz")["gray_absorption"], ABSORPTION[:, None])


def test_a_gas_alone_needs_no_material_and_is_marked_beyond_the_models_range(command, tmp_path, few_trials):
    options = '--gas h2o=0.2 --temperature "2800 to 3200 K" --length "1 to 2 m" --pressure "10 atm"'
    outcome = command("tabulate", *shlex.split(options), "-o", tmp_path / "t.json")
    assert "h2o hold from 300 to 3000 K" in outcome.out and "used at 10 atm" in outcome.out


def test_a_sum_that_misses_its_limit_is_not_written(command, tmp_path, monkeypatch, few_trials):
    monkeypatch.setattr(mixture, "_COUNTS", (2,))
    outcome = command(*arguments(tmp_path, "t.json", {"--loading": "0"}))
    assert (outcome.status, (tmp_path / "t.json").exists()) == (1, False)
    assert "Split the range" in outcome.text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"--gas": "co2=10"}, "--gas: co2 must be a mole fraction"),
        ({"--gas": "so2=0.1"}, 'no band parameters for "so2"'),
        ({"--gas": "co2=0,1"}, "ambiguous"),
        ({"--gas": "co2=0.2 to 0.1"}, "the lowest and then the highest"),
        ({"--gas": "co2=0.02 to 15"}, "co2 must be a mole fraction"),
        ({"--gas": "co2=0.6 to 0.7, h2o=0.5 to 0.6"}, "add up to 1.1"),
        ({"--gas": "co=0 to 0.1"}, "only co2 and h2o may have a range"),
        ({"--gas": "co2=0.1 to 0.2, n2=0.9"}, "it fills the rest"),
        ({"--soot": "2"}, "--soot: the soot must be a volume fraction"),
        ({"--loading": "5, 10"}, "needs its unit"),
        ({"--loading": "1,5 g/m^3"}, "ambiguous"),
        ({"--loading": "-1 g/m^3"}, "--loading: the loading must be"),
        ({"--loading": None}, "needs --loading"),
        ({"--material": "ash"}, "no density. Give it with --density"),
        ({"--density": "2 kg/m^3"}, "not the density of a solid"),
        ({"--temperature": "1500 K"}, "Give two limits"),
        ({"--temperature": "2000 to 800 K"}, "second above the first"),
        ({"--length": "1 to 2"}, "--length: the unit is missing"),
        ({"--bands": "radcl"}, 'Choose "default" or "radcal"'),
    ],
)
def test_a_wrong_option_is_named_with_its_remedy(command, tmp_path, changes, message):
    outcome = command(*arguments(tmp_path, "t.json", changes))
    assert outcome.status and message in outcome.text


def test_a_repeated_gas_option_is_refused(command, tmp_path):
    outcome = command(*arguments(tmp_path, "t.json", {}), "--gas", "h2o=0.1")
    assert outcome.status and "more than once" in outcome.text


def test_a_header_needs_the_particles_density(command, tmp_path):
    outcome = command(*arguments(tmp_path, "t.h", {"--material": "ash", "--loading": "1 ppm"}))
    assert outcome.status and "Give it with --density" in outcome.text


@pytest.mark.parametrize(
    "text", ["co2=0.02 to 0.15, h2o=0.2", "CO2 = 2-15 % h2o=20 %", "co2=0.02..0.15;h2o:0.2"]
)
def test_ranges_of_composition_may_be_written_in_several_ways(text):
    assert typed_values.parse_gas(text) == {
        "co2": pytest.approx((0.02, 0.15)),
        "h2o": pytest.approx((0.2, 0.2)),
    }


def test_particles_that_absorb_as_k_over_wavelength_reach_the_gray_gases_and_the_bands(
    command, tmp_path, few_trials
):
    changes = {"--law": "dispersion", "--gas": "n2=1", "--temperature": "1000-2000 K", "--length": "0.1-2 m"}
    assert command(*arguments(tmp_path, "t.npz", changes)).status == 0
    table = np.load(tmp_path / "t.npz")
    temperature, length = table["temperature"], table["length"][:, None]
    # The closed form for a cloud that absorbs k·v/λ, with the pentagamma function.
    depth = 0.8 * 18e-3 / 1800 * length * temperature / 1.438777e-2
    wanted = 1 - 15 / np.pi**4 * polygamma(3, 1 + depth)
    weights = np.polynomial.polynomial.polyval(temperature / 1000, table["gray_weights"].T)
    gray = -np.expm1(-table["gray_absorption"][2] * length) @ weights
    in_bands = np.sum(
        table["band_fraction"] * -np.expm1(-table["band_absorption"][2] * length[..., None]), -1
    )
    np.testing.assert_allclose(gray, wanted, rtol=0.03)
    np.testing.assert_allclose(in_bands, wanted, rtol=2e-3)
    assert np.isnan(table["particle_absorption"]).all()


def test_the_materials_file_is_never_replaced(command, tmp_path):
    assert "left as it is" in command(*arguments(tmp_path, "k.json", {})).text


@pytest.mark.parametrize("text", ["0.001 to 2 m", "1e-3-2 m", "1 mm – 2 m", "0.1..200 cm", "0.001, 2 m"])
def test_a_range_may_be_written_in_several_ways(text):
    assert typed_values.parse_range(text, LENGTH, "length") == pytest.approx((0.001, 2))


@given(st.lists(st.sampled_from([*"01.,;-= e%±", " to ", "co2", "m", "g/m^3"]), max_size=9).map("".join))
def test_any_text_is_read_as_sound_numbers_or_refused(text):
    for parse in (
        lambda: typed_values.parse_range(text, LENGTH, "length"),
        lambda: typed_values.parse_loadings([text], 1800.0),
        lambda: np.ravel(list(typed_values.parse_gas(text).values())),
        lambda: [typed_values.parse_soot(text)],
    ):
        try:
            assert all(0 <= value < np.inf for value in parse())
        except InputError as error:
            assert str(error).endswith((".", "?"))
