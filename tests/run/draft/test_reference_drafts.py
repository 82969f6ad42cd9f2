"""Each filled draft gives the numbers of its folder's own run file."""

import shutil

import pytest

import flamrad
from drafts import (
    answers_of,
    drafted,
    fill,
    fill_logbook,
    logbook,
    marks_in,
    save_logbook,
    take_offer,
)


@pytest.fixture
def start(shared, tmp_path, command):
    def drafted_copy(name):
        folder = tmp_path / "run"
        shutil.copytree(shared / name, folder, ignore=shutil.ignore_patterns("*.toml"))
        for part in (folder, *folder.rglob("*")):
            part.chmod(0o755)
        assert command("init", folder).status == 0
        assert marks_in(folder) <= 20
        return folder, shared / name

    return drafted_copy


def assert_same_numbers(folder, own, variables, names=None):
    found, wanted = (flamrad.reduce(run, draws=0) for run in (folder, own))
    found = found.sel(measurement=names or wanted.measurement.values)
    if "material" in wanted.dims:
        found = found.sel(material=wanted.material.values)
    for name in variables:
        assert wanted[name].notnull().any()
        assert found[name].values == pytest.approx(wanted[name].values, rel=1e-9, nan_ok=True), name


EMITTANCES = ("mean_temperature", "emittance_total", "emittance_particles", "absorption_constant")


def test_the_furnace_campaign(start):
    folder, own = start("reference/campaigns/furnace")
    fill(
        folder / "calibration.toml",
        reference_temperature="295 K", gain=1, zero="0.1 mV", prism="NaCl", start=1930, rate="-44.44 / min",
        temperature="1000 degC", emissivity=0.99,
    )  # fmt: skip
    fill(
        folder / "run.toml",
        path_length="19.6 cm", wall_temperature="350 K", mean="fourth-power", type="R",
        reference_junction="0 degC", shape="cylinder", diameter="0.1016 mm", emissivity=0.25,
        gas_emissivity=0, gain=4, zero="0.25 mV", density="1300 kg/m^3",
    )  # fmt: skip
    take_offer(folder / "run.toml", "band", '["1.25 um", "7.5 um"]')
    fill_logbook(folder, answers_of(drafted(own)))
    assert_same_numbers(folder, own, ("total_intensity", *EMITTANCES))


def test_the_powders_campaign(start):
    folder, own = start("reference/campaigns/powders")
    densities = [drafted(own)["materials"][name]["density"] for name in drafted(folder)["materials"]]
    fill(
        folder / "run.toml",
        path_length="22 cm", wall_temperature="300 K", mean="arithmetic", shape="cylinder", diameter="0.3 mm",
        emissivity=0.2, velocity="1.5 m/s", gas_emissivity=0.08, gas_flow="0.02 m^3/s",
        gas_flow_temperature="0 degC", density=densities, pyrometer_emissivity=1,
    )  # fmt: skip
    fill_logbook(folder, answers_of(drafted(own)))
    assert_same_numbers(folder, own, EMITTANCES)


def test_the_ftir_with_two_blackbodies(start):
    folder, own = start("real/ftir-two-blackbodies")
    rows = logbook(folder)
    assert [row["scan1"] for row in rows if "bb" in row["scan1"].replace("Gabbro", "")] == []
    fill(
        folder / "calibration.toml",
        gain=1, zero="0 V", wavenumber="cm-1", signal="V", temperature=["373.69 K", "343.78 K"], emissivity=1,
    )  # fmt: skip
    fill(folder / "run.toml", gain=1, zero="0 V")
    take_offer(folder / "run.toml", "band", '["1300 cm-1", "500 cm-1"]')
    # The folder's own run also measures the second day's blackbodies, as a check.
    checks = [{"name": "hot", "scan1": "day2/bbhot.CSV"}, {"name": "warm", "scan1": "day2/bbwarm.CSV"}]
    for row, temperature in zip([*checks, rows[0]], ("373.49 K", "343.79 K", "352.4 K"), strict=True):
        row["temperature (degC)"] = temperature
    save_logbook(folder, rows + checks)
    names = ["hot", "warm", rows[0]["name"]]
    assert_same_numbers(folder, own, ("total_intensity", "brightness_temperature", "emittance_total"), names)


def test_the_furnace_series(start):
    folder, own = start("real/furnace-series")
    names = [row["name"] for row in logbook(folder)]
    assert [name[:4] for name in names] == ["600C", "700C"]
    fill(
        folder / "calibration.toml",
        reference_temperature="23.5 degC", wavelength="nm", signal="count", temperature="800 degC",
        emissivity=1,
    )  # fmt: skip
    take_offer(folder / "run.toml", "band", '["750 nm", "950 nm"]')
    assert_same_numbers(folder, own, ("total_intensity", "brightness_temperature"), names[::-1])


def test_the_lamp_and_its_camera_frames(start):
    folder, _ = start("real/lamp")
    fill(folder / "calibration.toml", zero="0 count", rows="100 to 111", wavelength="nm")
    fill(folder / "run.toml", zero="0 count")
    take_offer(folder / "run.toml", "band", '["666 nm", "836 nm"]')
    # The authors' gray fit gives 1414 K, and a fit of the logarithm 1427 K.
    assert 1410 < flamrad.reduce(folder, draws=0).colour_temperature.item() < 1430
