import numpy as np
import pandas as pd
import pytest
import xarray as xr

from fitted_materials import fitted_dataset
from flamrad.dataset.material_records import materials_json
from flamrad.formats import path_rows
from flamrad.modelling import job

HEADER = "path,length (m),temperature (K),pressure (atm),co2,h2o\n"
TABLE = (
    HEADER
    + "Düse,0.196,1549,1,0.09,0.185\nhot,0.1,900,1,0.1,0.1\nhot,0.1,2800,1,0.1,0.1\nthin,1,900,0.1,0.1,0\n"
)
CASE = """&HEADER TITLE='Mean conditions' CHID='mean' /
&BAND LAMBDAMIN=1 LAMBDAMAX=8 /
&PATH_SEGMENT T=1549 LENGTH=0.196 PRESSURE=1 XCO2=0.09 XH2O=0.185 XN2=0.725 /
"""
DUSTY = (
    "path,length (m),temperature (K),loading (g/m^3)\n"
    + "a,0.1,1400,36\na,0.3,1400,18\nb,1,1700,90\nc,1,900,0\n"
)


@pytest.fixture
def carbon(tmp_path):
    """Its path's K is 2e5 1/m and its density 1800 kg/m³, measured at 1250–1500 K and v·S0 of 1–8 µm."""
    (tmp_path / "k.json").write_text(materials_json(fitted_dataset()))
    return "--materials", tmp_path / "k.json", "--material", "carbon"


@pytest.fixture
def predict(command, tmp_path):
    def run(text, *options, encoding="utf-8", name="out.nc"):
        source, output = tmp_path / "input.txt", tmp_path / "Ergebnis ü" / name
        source.write_text(text, encoding=encoding)
        outcome = command("predict", source, "-o", output, *options)
        return outcome, output

    return run


@pytest.mark.parametrize(("table", "most_at_95", "most"), [(False, 0.03, 0.06), (True, 0.01, 0.03)])
def test_the_reference_paths_agree_with_radcal(command, shared, tmp_path, table, most_at_95, most):
    gas, output = shared / "reference/gas", tmp_path / "out.nc"
    options = ("--bands", gas / "bands.csv") if table else ("--bands", "radcal")
    assert command("predict", gas / "paths.csv", "-o", output, *options).status == 0
    found = xr.load_dataset(output)
    totals, spectra = (pd.read_csv(gas / name, index_col=0) for name in ("totals.csv", "spectra.csv"))
    assert found.path.values.tolist() == totals.index.tolist()
    assert found.wavenumber.values.tolist() == spectra.index.tolist()
    assert not found["flags"].any()
    error = np.abs(found.total_intensity.values / totals.values[:, 0] - 1)
    assert np.percentile(error, 95) <= most_at_95
    assert error.max() <= most
    difference = np.abs(found.spectral_intensity.sel(path=list(spectra)).values.T - spectra.values)
    areas = np.trapezoid([difference, spectra.values], spectra.index, axis=1)
    assert np.median(areas[0] / areas[1]) <= 0.08


def test_paths_are_selected_by_name_and_flagged_outside_the_range(predict):
    outcome, output = predict(TABLE, "--bands", "RADCAL")
    found = xr.load_dataset(output)
    assert found.attrs["format_version"] == 1
    assert found.attrs["gas_model"] == "radcal" and "Gas model: radcal" in outcome.out
    assert found.total_intensity.sel(path="Düse") == pytest.approx(1.08e4, rel=0.01)
    assert found.transmittance.dims == ("path", "wavenumber")
    masks = dict(zip(found["flags"].flag_meanings.split(), found["flags"].flag_masks, strict=True))
    assert found["flags"].values.tolist() == [
        0,
        masks["temperature_outside_range"],
        masks["pressure_outside_range"],
    ]
    assert outcome.status == 0
    assert "1 of 3 paths flagged for a segment outside 0.5-6 atm" in outcome.err


@pytest.mark.parametrize("spectra", ["--spectra", "--no-spectra"])
def test_the_file_follows_the_cf_conventions(predict, carbon, tmp_path, spectra):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    output, report = predict(DUSTY, spectra, *carbon)[1], tmp_path / "report.txt"
    plain = output.rename(tmp_path / "out.nc")
    CheckSuite.load_all_available_checkers()
    passed, errors = ComplianceChecker.run_checker(
        str(plain), ["cf:1.11"], 0, "strict", output_filename=str(report)
    )
    assert passed and not errors, report.read_text()
    assert ("transmittance" in xr.load_dataset(plain)) == (spectra == "--spectra")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_radcal_case_is_known_by_its_content_and_solved_over_its_band(predict, encoding):
    outcome, output = predict(CASE, "--bands", "radcal", encoding=encoding)
    found = xr.load_dataset(output).sel(path="mean")
    assert found.total_intensity == pytest.approx(0.95e4, rel=0.01)
    assert (found.wavenumber[0], found["flags"], found.title) == (1250, 0, "Mean conditions")
    assert "only from 1250" in outcome.text


def test_a_band_beyond_the_models_is_flagged(predict):
    outcome, output = predict(CASE.replace("LAMBDAMIN=1", "LAMBDAMIN=0.5"))
    assert xr.load_dataset(output)["flags"].item() == 4
    assert "gases count as clear" in outcome.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CASE.replace("XCO2", "XC6H6"), "C6H6"),
        (CASE.replace("LAMBDAMIN=1 LAMBDAMAX=8", "OMMIN=12000 OMMAX=15000"), "outside the model"),
        (TABLE + "hot,0.1,900,1,0.1,0.1\n", 'path "hot" are not together'),
        (TABLE.replace("0.196", "3e307"), "must be from 0 to 1000 km"),
        (CASE.replace("0.196", "3e307"), "LENGTH must be from 0 to 1000 km"),
        ("length (m),temperature (K),temperature_rms (K)\n1,900,1000\n", "must not exceed the temperature"),
        ("length (m),temperature (K),temperature_rms (K)\n1,900,-1\n", "temperature_rms must be from 0"),
        (HEADER, "no rows"),
        ("", "empty"),
    ],
)
def test_a_refused_input_leaves_the_older_output_and_nothing_else(predict, text, message):
    output = predict(TABLE)[1]
    before = output.read_bytes()
    outcome, _ = predict(text)
    assert outcome.status == 1
    assert "input.txt" in outcome.text and message in outcome.text
    assert list(output.parent.iterdir()) == [output]
    assert output.read_bytes() == before


def test_an_output_that_is_open_elsewhere_is_replaced_whole(predict):
    with xr.open_dataset(predict(TABLE)[1]) as older:
        assert xr.load_dataset(predict(CASE)[1]).sizes["path"] == 1
        assert older.total_intensity.values.size == 3


def test_the_input_is_never_overwritten(command, tmp_path):
    source = tmp_path / "paths.csv"
    source.write_text(TABLE, encoding="utf-8")
    assert command("predict", source, "-o", source).status == 1
    assert source.read_text(encoding="utf-8") == TABLE


@pytest.mark.parametrize(("name", "message"), [("lost.csv", "no such file"), (".", "folder")])
def test_a_missing_input_is_reported(command, tmp_path, name, message):
    outcome = command("predict", tmp_path / name, "-o", tmp_path / "out.nc")
    assert (outcome.status, message in outcome.text) == (1, True)


def test_streaming_through_workers_changes_no_bit(predict, monkeypatch):
    rng = np.random.default_rng(0)
    names = np.repeat(np.arange(700), rng.integers(1, 5, 700))
    text = HEADER + "".join(f"p{name},0.1,{rng.uniform(400, 2000):.2f},1,0.1,0.2\n" for name in names)
    whole = xr.load_dataset(predict(text, "--jobs", 1)[1])
    monkeypatch.setattr(path_rows, "STREAMED_ABOVE", 0)
    monkeypatch.setattr(path_rows, "LINES_AT_ONCE", 101)
    monkeypatch.setattr(job, "_WORTH_WORKERS", 0)
    xr.testing.assert_identical(xr.load_dataset(predict(text, "--jobs", 2)[1]), whole)
    assert whole.path.values.tolist() == [f"p{name}" for name in range(700)]

    outcome, _ = predict(text + "last,0.1,900,1,-0.1,0.2\n", "--jobs", 2)
    assert f"line {names.size + 2}: co2 must be" in outcome.text


def test_a_name_in_csv_gets_tables_with_the_numbers_of_the_netcdf_file(predict):
    found, (outcome, output) = xr.load_dataset(predict(TABLE)[1]), predict(TABLE, name="out.CSV")
    totals, spectra = pd.read_csv(output), pd.read_csv(output.with_stem("out-spectra"))
    assert output.read_bytes().startswith(b"\xef\xbb\xbfpath,")  # or Excel would garble Düse
    assert totals.path.tolist() == ["Düse", "hot", "thin"]
    assert totals["flags"].fillna("").tolist() == ["", "", "pressure_outside_range"]
    assert set(totals.gas_model) == {found.attrs["gas_model"]} == {"em2c-fit"}
    np.testing.assert_allclose(totals["total_intensity (W m-2 sr-1)"], found.total_intensity, rtol=1e-6)
    np.testing.assert_allclose(spectra.transmittance, found.transmittance.values.ravel(), rtol=1e-6)
    assert "out-spectra.CSV" in outcome.out
    assert "is not from this prediction" in predict(CASE, "--no-spectra", name="out.CSV")[0].err


def test_a_refused_input_leaves_no_csv(predict):
    outcome, output = predict(TABLE + "hot,0.1,900,1,0.1,0.1\n", name="out.csv")
    assert (outcome.status, list(output.parent.iterdir())) == (1, [])


@pytest.mark.parametrize("streamed", [False, True])
@pytest.mark.parametrize("as_volume", [False, True])
def test_a_loading_absorbs_with_the_paths_k(predict, carbon, monkeypatch, streamed, as_volume):
    if streamed:
        monkeypatch.setattr(path_rows, "STREAMED_ABOVE", 0)
        monkeypatch.setattr(job, "_WORTH_WORKERS", 0)
    volumes = (
        DUSTY.replace("g/m^3", "ppm").replace(",36", ",20").replace(",18", ",10").replace(",90\n", ",50\n")
    )
    outcome, output = predict(volumes if as_volume else DUSTY, *carbon, "--jobs", 2)
    found = xr.load_dataset(output)
    assert found.emissivity.values == pytest.approx(1 - np.exp([-1, -10, 0]), rel=3e-4)
    assert found["flags"].values.tolist() == [0, 8 + 16, 0]
    assert "outside the 1250 to 1500 K over which K was measured" in outcome.text
    assert "K = (2.000 ± 0.050)e5" in found.attrs["particles"]


def test_a_material_without_the_paths_k_says_that_it_uses_the_other(predict, carbon):
    outcome, output = predict(DUSTY, *carbon[:-1], "ash", "--density", "1.8 g/cm^3")
    found = xr.load_dataset(output)
    assert found.emissivity.values[0] == pytest.approx(1 - np.exp(-0.15), rel=3e-4)
    assert "two-layer K is used" in outcome.err and "two-layer K is used" in found.attrs["comment"]


@pytest.mark.parametrize(
    ("text", "material", "message"),
    [
        (DUSTY, None, "Give a fitted one with --materials"),
        (DUSTY, "ash", "no density. Give it with --density"),
        (TABLE, "carbon", "the table has no loading"),
        (CASE, "carbon", "a RADCAL.IN has no loading"),
        (DUSTY.replace(" (g/m^3)", ""), "carbon", "a mass loading needs its unit"),
        (DUSTY.replace(",18", ",-18"), "carbon", "line 3: loading must be"),
    ],
)
def test_particles_are_never_dropped_or_guessed(predict, carbon, text, material, message):
    outcome, _ = predict(text, *((*carbon[:-1], material) if material else ()))
    assert (outcome.status, message in outcome.text) == (1, True)
