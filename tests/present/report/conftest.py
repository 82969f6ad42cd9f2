"""Small simulated runs, reduced once. Between them they fill every part of the page."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import flamrad
from bench_rig import SETUP, WAVELENGTH, Rig, planck
from flamrad.dataset.opening_outputs import open_output
from flamrad.present.report.document import render_page

AWKWARD = (
    "<script>alert(1)</script>",
    "$x^{$ and $\\frac$",
    "=1+1",
    'it\'s "hot" & <b>',
    "long-" + "name" * 45 + "-end",
    "_火炎 пламя لهب",
)


def _flame(rig, name, particles, kelvin=1500):
    """Two scans through a window that loses 1 % a minute, and a traverse with species."""
    gas = sum(height * np.exp(-(((WAVELENGTH - at) / 0.15) ** 2)) for at, height in ((2.8, 0.25), (4.4, 0.8)))
    intensity = (1 - (1 - gas) * (1 - particles)) * planck(WAVELENGTH, kelvin)
    for minutes in (1, 11):
        rig.scan(f"{name}-{minutes}", intensity * np.exp(-0.01 * minutes))
    position = np.array([20, 15, 10, 5, 0])
    rig.table(
        name, position__cm=position, temperature__K=kelvin - 2 * (position - 11) ** 2, co2=0.09, h2o=0.18
    )
    scans = ", ".join(f'{{ file = "{name}-{minutes}.csv", start = "{minutes} min" }}' for minutes in (1, 11))
    return f'traverse = "{name}.csv"\nscans = [{scans}]\n'


def _reduce_flames(folder, names, material, description, extra=""):
    """The first flame is clean. The others carry particles with K = 2e5 1/m."""
    rig = Rig(folder)
    rig.calibration('[[blackbody]]\nscan = "blackbody.csv"\ntemperature = "1300 ± 2 K"')
    text = f"description = {json.dumps(description)}\n{SETUP}[materials.{json.dumps(material)}]\n{extra}\n"
    for number, name in enumerate(names):
        text += f'[[measurement]]\nname = {json.dumps(name)}\nposition = "{10 + 10 * number} cm"\n'
        text += _flame(rig, f"flame{number}", 1 - np.exp(-2e5 * number * 1e-6 * 0.2))
        if number:
            text += f"gas_only = {json.dumps(names[0])}\n"
            text += f"particles = {{ material = {json.dumps(material)}, volume_fraction = {number}e-6 }}\n"
    return flamrad.reduce(rig.run(text + 'setup = { retrieve = "profile" }\n' * bool(extra)), draws=20)


@pytest.fixture(scope="session")
def example():
    return flamrad.reduce(Path(__file__).parents[3] / "raw/monochromator/run.toml", draws=10)


@pytest.fixture(scope="session")
def example_page(example):
    return render_page(example)


@pytest.fixture(scope="session")
def flames(tmp_path_factory):
    """Its gas bands are too narrow for its species, so the forward model warns of it."""
    theory = 'sizes = { median_diameter = "40 nm" }'
    names = ("clean", "thin", "thick")
    return _reduce_flames(tmp_path_factory.mktemp("flames"), names, "soot", "Simulated flames", theory)


@pytest.fixture(scope="session")
def flames_page(flames):
    return render_page(flames)


@pytest.fixture(scope="session")
def powder_keys():
    """A pyrometer on two powders, with nothing to cross-check. "ash 4 b" has half the loading stated."""
    traverse = pd.DataFrame({"position (cm)": [0, 10, 20], "temperature (K)": 1500.0})

    def flame(name, particles):
        kelvin = 1500 * (1 - 0.9 * (1 - particles)) ** 0.25
        return {"name": name, "pyrometer": f"{kelvin} K", "traverse": traverse}

    def laden(name, ppm, constant):
        particles = {"material": name.split()[0], "volume_fraction": ppm * 1e-6}
        return flame(name, 1 - np.exp(-constant * ppm * 0.2e-6)) | {"gas_only": "gas", "particles": particles}

    ash = [laden(f"ash {ppm}", ppm, 1e5) for ppm in (1, 2, 3, 4, 6)]
    ash[2]["exclude"] = "the feeder <stuck>"
    return {
        "format": 1,
        "name": "powder",
        "setup": {"path_length": "20 cm", "wall_temperature": "300 K", "unstated": "exact"},
        "thermocouple": {"corrected": True},
        "materials": {"coal": {}, "ash": {}},
        "measurement": [flame("gas", 0), *ash, laden("ash 4 b", 5, 0.5e5), laden("coal 1", 1, 2.5e5)],
    }


@pytest.fixture(scope="session")
def wild(powder_keys):
    return flamrad.reduce(powder_keys, draws=0)


@pytest.fixture(scope="session")
def powder(powder_keys):
    """Without the wild point, so that its verdict is good."""
    sound = [own for own in powder_keys["measurement"] if own["name"] != "ash 4 b"]
    return flamrad.reduce(powder_keys | {"measurement": sound}, draws=0)


@pytest.fixture(scope="session")
def released():
    return open_output(Path(__file__).parents[2] / "promises/format-1/sample.nc")


@pytest.fixture(scope="session")
def awkward_names():
    return AWKWARD


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    description = '</p><img src="x" onerror="alert(2)"> {{ 7 * 7 }} Simulated'
    return _reduce_flames(tmp_path_factory.mktemp("awkward"), AWKWARD, "_$a^$<b>", description)


@pytest.fixture(scope="session")
def awkward_page(awkward):
    return render_page(awkward)


@pytest.fixture(scope="session")
def crowd(tmp_path_factory):
    """200 spectra of eight powders. The emittance of m137 is above 1, and m58 is a copy of m57."""
    rig, text = Rig(tmp_path_factory.mktemp("crowd")), '[setup]\npath_length = "20 cm"\n'
    text += "".join(f"[materials.powder{n}]\n" for n in range(8))
    microns = WAVELENGTH[::2]
    for n in range(200):
        emittance = 1.2 if n == 137 else 1 - 0.9 * np.exp(-(1 + n % 8) * 1e4 * n * 1e-7 * 0.2)
        if n != 58:
            rig.spectrum(f"m{n}", emittance * planck(microns, 1400 + n / 10), microns)
        text += f'[[measurement]]\nname = "m{n}"\nspectrum = "m{n - (n == 58)}.csv"\n'
        text += f'temperature = "{1400 + n / 10} K"\n'
        if n:
            text += (
                f'gas_only = "m0"\nparticles = {{ material = "powder{n % 8}", volume_fraction = {n}e-7 }}\n'
            )
    return flamrad.reduce(rig.run(text), draws=0)


@pytest.fixture(scope="session")
def crowd_page(crowd):
    return render_page(crowd)
