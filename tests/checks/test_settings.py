"""Whatever is stated moves something in the output, or is reported."""

import copy

import numpy as np
import pandas as pd
import pytest

from bench_rig import WAVELENGTH, planck, response
from flamrad import InputError
from flamrad.checks.effects import EFFECTS
from flamrad.run.keys import calibration, data_files, run_file
from gray_rig import powder_run, quickly, traverse, warned

TABLES = {
    "": run_file.RunFile,
    "setup": run_file.Setup,
    "thermocouple": run_file.Thermocouple,
    "particles": run_file.Particles,
    "material": run_file.Material,
    "sizes": run_file.Sizes,
    "measurement": run_file.Measurement,
    "scan": data_files.ScanFile,
    "calibration": calibration.Calibration,
    "drum": calibration.Drum,
    "wavelength": calibration.WavelengthStandard,
}
AIR = pd.DataFrame({"wavelength (um)": [0.2, 5, 500], "transmittance": 0.9})
WIRE = {"shape": "cylinder", "diameter": "0.1 mm", "emissivity": 0.25, "velocity": "4 m/s"}
FIN = {"wire_length": "5 mm", "support_diameter": "1 mm", "conductivity": "70 W/m/K"}
# Another value for each key that a run can share, with whatever must come with it.
TRIED = {
    "setup": {
        "path_length": "21 cm",
        "wall_temperature": "400 K",
        "far_wall_temperature": "400 K",
        "pressure": "1.5 atm",
        "band": ["2 um", "5 um"],
        "mean": "arithmetic",
        "air_transmittance": AIR,
        "slit": "0.2 um",
        "model_factor": 1.1,
        "retrieve": "uniform",
        "symmetric": True,
        "window_at": "highest",
        "gas_bands": "radcal",
        "unstated": "typical",
        "pyrometer_offset": "5 K",
        "pyrometer_band": ["1 um", "3 um"],
        "pyrometer_emissivity": 0.9,
        "pyrometer_background": "500 K",
        "radiometer_gain": 1.1,
    },
    "thermocouple": {
        "type": "S",
        "table": pd.DataFrame({"temperature (degC)": [0, 2000], "emf (mV)": [0, 20]}),
        "reference_junction": "20 degC",
        "offset": "5 K",
        "corrected": None,
        "shape": "sphere",
        "correlation": "kramers",
        "nusselt_factor": 1.1,
        "diameter": "0.2 mm",
        "emissivity": 0.3,
        "velocity": "5 m/s",
        "gas": {"CO2": 1},
        "gas_emissivity": 0.1,
        "radiating_temperature": "1200 K",
        "support_emissivity": 0.9,
        **FIN,
        "diameters": ["0.1 mm", "0.2 mm"],
        "zero_diameter": True,
    },
    "particles": {
        "material": "ash",
        "volume_fraction": 1e-6,
        "loading": "1 g/m^3",
        "feed_rate": "1 g/s",
        "breadth": "10 cm",
        "temperature": "1700 K",
        "gas_flow": "1 m^3/s",
        "gas_flow_temperature": "300 K",
        "gas_flow_pressure": "2 atm",
    },
}


def test_every_key_of_the_schema_says_when_it_has_an_effect():
    layout = set(data_files.DataFile.model_fields) | {"rows", "frames", "spikes"}
    keys = {
        f"{table}.{key}".lstrip(".")
        for table, model in TABLES.items()
        for key in model.model_fields
        if not (table == "scan" and key in layout)
    }
    assert keys == set(EFFECTS)
    assert all(set(TRIED[table]) == set(TABLES[table].model_fields) for table in TRIED)


def rigs():
    typed, wired, radiometer, scanned = (
        powder_run((2e-6,), typed=typed) for typed in (True, False, False, True)
    )
    wired["thermocouple"], wired["setup"]["wall_temperature"] = WIRE, "300 K"
    for run in (wired, radiometer):
        for measurement in run["measurement"]:
            measurement["traverse"] = traverse([1300, 1350, 1450, 1500, 1480])
    for measurement, intensity in zip(radiometer["measurement"], (7000, 12000), strict=True):
        measurement |= {"pyrometer": None, "intensity": f"{intensity} W/m^2/sr"}

    def scan(intensity):
        return pd.DataFrame(
            {"wavelength (um)": WAVELENGTH[::5], "signal (mV)": (response(WAVELENGTH) * intensity)[::5]}
        )

    scanned["calibration"] = {
        "blackbody": [{"scan": scan(planck(WAVELENGTH, 1300)), "temperature": "1300 K"}]
    }
    for measurement, emittance in zip(scanned["measurement"], (0.09, 0.16), strict=True):
        measurement |= {"pyrometer": None, "scans": [scan(emittance * planck(WAVELENGTH, 1500))]}
    return {"typed": typed, "wired": wired, "radiometer": radiometer, "scanned": scanned}


def moved(before, after):
    before, after = before.variables, after.variables
    numbers = [name for name in after if after[name].dtype.kind == "f"]
    return any(
        name not in before or not np.array_equal(before[name], after[name], equal_nan=True)
        for name in numbers
    )


@pytest.mark.parametrize("name", rigs())
def test_every_shared_key_moves_a_number_or_is_reported_or_refused(name):
    run = rigs()[name]
    before, silent = quickly(run), []
    for table, values in TRIED.items():
        for key, value in values.items():
            changed = copy.deepcopy(run)
            value = not run["thermocouple"].get(key) if key == "corrected" else value
            changed[table] = (
                changed.get(table, {}) | (FIN if key in (*FIN, "support_emissivity") else {}) | {key: value}
            )
            try:
                after = quickly(changed)
            except InputError:
                continue
            reported = f"{table}.{key}" in warned(after, "unused_setting") + warned(after, "ignored_setting")
            # The slit lets flicker be seen in a single scan, and these scans have none.
            if reported == moved(before, after) and (name, key) != ("scanned", "slit"):
                silent.append(
                    (
                        f"{table}.{key}",
                        "reported though it has an effect" if reported else "ignored in silence",
                    )
                )
    assert not silent, silent


@pytest.mark.parametrize(
    ("overrides", "remedy"),
    [
        ({"setup.band": ["1 um", "2 um"]}, "give setup.pyrometer_band"),
        ({"thermocouple": WIRE}, "a typed temperature"),
        ({"setup.retrieve": "uniform"}, "needs a spectrum"),
        ({"setup.model_factor": 1.1}, 'gas_only = "model"'),
        ({"particles.gas_flow": "1 m^3/s"}, "feed_rate"),
        ({"measurement.gas.exclude": "it flickered"}, "name another"),
    ],
)
def test_what_a_user_would_expect_to_count_is_a_warning_with_its_remedy(overrides, remedy):
    ds = quickly(powder_run(typed=True), **overrides)
    assert ds.verdict == "check"
    assert remedy in warned(ds, "ignored_setting")


def test_what_is_merely_idle_is_a_note():
    ds = quickly(powder_run(), thermocouple__emissivity=0.3, materials__sand={}, setup__slit="0.1 um")
    assert ds.verdict == "good"
    assert all(
        word in warned(ds, "unused_setting") for word in ("thermocouple.emissivity", "sand", "setup.slit")
    )


def test_a_heading_with_nothing_under_it_is_no_setting():
    assert "warning_flag" not in quickly(powder_run() | {"scan_format": {}})
